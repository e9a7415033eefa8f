// A cantilever truss of eight bars, in inches. Mesh it with: gmsh -1 plane_truss.geo
Point(1) = {0, 0, 0};  Point(2) = {0, 40, 0};
Point(3) = {40, 0, 0}; Point(4) = {40, 40, 0};
Point(5) = {80, 0, 0}; Point(6) = {80, 40, 0};

Line(1) = {1, 3}; Line(2) = {1, 4}; Line(3) = {2, 4}; Line(4) = {3, 4};
Line(5) = {3, 5}; Line(6) = {5, 4}; Line(7) = {4, 6}; Line(8) = {5, 6};
Transfinite Curve{:} = 2;  // one element a bar

Physical Curve("bars") = {1:8};
Physical Point("wall") = {1, 2};
Physical Point("joints") = {3:6};
Physical Point("tip") = {6};
