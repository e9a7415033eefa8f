// A rod 24 inches long, in two elements. Mesh it with: gmsh -1 rod.geo
Point(1) = {0, 0, 0};
Point(2) = {24, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 3;

Physical Curve("rod") = {1};
Physical Point("root") = {1};
Physical Point("tip") = {2};
