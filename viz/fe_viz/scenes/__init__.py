"""3D pictures, drawn with PyVista."""
