// A steel table that carries a fan, in metres. Mesh it with: gmsh -1 machine_frame.geo
a = 1.5; b = 1; height = 2.4;  // half the length, half the width
feet = 0.5;                    // half the distance between the fan's feet
sx[] = {-1, 1, 1, -1}; sy[] = {-1, -1, 1, 1};

Point(1) = {0, 0, height + 0.6};  // the fan's shaft
For i In {0:3}
  Point(10 + i) = {sx[i] * a, sy[i] * b, 0};
  Point(20 + i) = {sx[i] * a, sy[i] * b, height};
  Point(30 + i) = {sx[i] * feet, sy[i] * b, height};
  Point(40 + i) = {sx[i] * feet, sy[i] * feet, height};
  Line(10 + i) = {10 + i, 20 + i};
  Line(20 + i) = {20 + i, 30 + i};
  Line(30 + i) = {30 + i, 40 + i};
  Line(40 + i) = {40 + i, 1};
EndFor
Line(24) = {30, 31}; Line(25) = {33, 32}; Line(26) = {20, 23}; Line(27) = {21, 22};
Line(34) = {40, 43}; Line(35) = {41, 42};

Physical Curve("columns") = {10:13};
Physical Curve("beams") = {20:27, 30:35};
Physical Curve("casing") = {40:43};
Physical Point("base") = {10:13};
Physical Point("shaft") = {1};

Transfinite Curve{:} = 2;
Transfinite Curve{10:13, 26, 27} = 4;
