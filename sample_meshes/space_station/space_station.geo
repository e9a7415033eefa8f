// A square truss of four 5 m bays: 20 nodes and 57 bars. Mesh it with: gmsh -1 space_station.geo
bays = 4; a = 5;
y[] = {0, a, a, 0}; z[] = {0, 0, a, a};

// Point 10 i + k is corner k of frame i.
For i In {1:bays+1}
  For k In {0:3}
    Point(10 * i + k) = {(i - 1) * a, y[k], z[k]};
  EndFor
  For k In {0:3}
    next = (k + 1) % 4;
    c = newc; Line(c) = {10 * i + k, 10 * i + next}; battens[] += c;
    If (i > 1)
      c = newc; Line(c) = {10 * (i - 1) + k, 10 * i + k}; longerons[] += c;
      c = newc; Line(c) = {10 * (i - 1) + (i % 2 ? k : next), 10 * i + (i % 2 ? next : k)}; diagonals[] += c;
    EndIf
  EndFor
  c = newc; Line(c) = {10 * i, 10 * i + 2}; diagonals[] += c;
EndFor
Transfinite Curve{:} = 2;

last = 10 * (bays + 1);
Physical Curve("longerons") = {longerons[]};
Physical Curve("battens") = {battens[]};
Physical Curve("diagonals") = {diagonals[]};
Physical Point("root") = {10:13};
Physical Point("end") = {last:last + 3};
Physical Point("port") = {last};
