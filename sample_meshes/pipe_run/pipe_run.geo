// A pipe from a pump to a vessel, with three bends, in metres. Mesh it with: gmsh -1 pipe_run.geo
r = 0.45;  // the radius of the bends

Point(1) = {0, 0, 0};
Point(2) = {0, 0, 3 - r}; Point(3) = {r, 0, 3 - r}; Point(4) = {r, 0, 3};
Point(5) = {3, 0, 3};
Point(6) = {6 - r, 0, 3}; Point(7) = {6 - r, r, 3}; Point(8) = {6, r, 3};
Point(9) = {6, 1, 3};
Point(10) = {6, 5 - r, 3}; Point(11) = {6, 5 - r, 3 + r}; Point(12) = {6, 5, 3 + r};
Point(13) = {6, 5, 5.5};

Line(1) = {1, 2}; Circle(2) = {2, 3, 4};
Line(3) = {4, 5}; Line(4) = {5, 6}; Circle(5) = {6, 7, 8};
Line(6) = {8, 9}; Line(7) = {9, 10}; Circle(8) = {10, 11, 12};
Line(9) = {12, 13};
Transfinite Curve{:} = 5;
Transfinite Curve{6} = 2;

Physical Curve("straights") = {1, 3, 4, 6, 7, 9};
Physical Curve("bends") = {2, 5, 8};
Physical Point("pump") = {1};
Physical Point("valve") = {5};
Physical Point("hanger") = {9};
Physical Point("vessel") = {13};
