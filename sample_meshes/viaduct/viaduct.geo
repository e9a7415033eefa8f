// A viaduct of four 40 m spans on three piers, in metres. Mesh it with: gmsh -1 viaduct.geo
span = 40; height[] = {14, 24, 18};

For i In {0:4}
  Point(1 + i) = {i * span, 0, 0};
EndFor
For i In {1:4}
  Line(i) = {i, i + 1};
EndFor
For i In {1:3}
  Point(10 + i) = {i * span, 0, -height[i - 1]};
  Line(10 + i) = {10 + i, i + 1};
  Physical Point(Sprintf("footing_%g", i)) = {10 + i};
EndFor
Transfinite Curve{1:4} = 9;
Transfinite Curve{11:13} = 5;

Physical Curve("deck") = {1:4};
Physical Curve("piers") = {11:13};
Physical Point("west") = {1};
Physical Point("east") = {5};
Physical Point("middle") = {3};
