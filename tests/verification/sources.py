"""Where the reference values come from."""

CLOSED_FORM = "Closed form"
NUMPY = "Separate NumPy calculation"
HUTTON = "Hutton, *Fundamentals of Finite Element Analysis*, chapter 10"
IRVINE = "Irvine's note on internal and transmitted forces"
