// A square lattice tower, 36 m tall, in metres. Mesh it with: gmsh -1 tower.geo
z[] = {0, 5.5, 10.5, 15, 19, 22.5, 25.5, 28.2, 30.8, 33.4, 36};
foot = 3; waist = 0.9; neck = 25.5;  // half the width at the ground, and from the neck up
sx[] = {-1, 1, 1, -1}; sy[] = {-1, -1, 1, 1};
levels = #z[];

// Point 10 i + k is corner k of level i.
For i In {1:levels}
  half = waist + (foot - waist) * Max(1 - z[i - 1] / neck, 0);
  For k In {0:3}
    Point(10 * i + k) = {sx[k] * half, sy[k] * half, z[i - 1]};
  EndFor
EndFor
For i In {2:levels}
  For k In {0:3}
    next = (k + 1) % 4;
    c = newc; Line(c) = {10 * (i - 1) + k, 10 * i + k}; legs[] += c;
    c = newc; Line(c) = {10 * i + k, 10 * i + next}; bracing[] += c;
    c = newc; Line(c) = {10 * (i - 1) + (i % 2 ? k : next), 10 * i + (i % 2 ? next : k)}; bracing[] += c;
  EndFor
  c = newc; Line(c) = {10 * i + i % 2, 10 * i + i % 2 + 2}; bracing[] += c;
EndFor
Transfinite Curve{bracing[]} = 2;
Transfinite Curve{legs[]} = 4;  // so that a leg can buckle between its joints

last = 10 * levels;
Physical Curve("legs") = {legs[]};
Physical Curve("bracing") = {bracing[]};
Physical Point("base") = {10:13};
Physical Point("top") = {last:last + 3};
Physical Point("corner") = {last};
