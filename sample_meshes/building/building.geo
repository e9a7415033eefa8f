// A steel frame of six storeys, three bays by two, in metres. Mesh it with: gmsh -1 building.geo
nx = 3; ny = 2; storeys = 6; bay = 6; storey = 3.5;

// Point 100 k + 10 j + i + 1 is on grid lines i and j of floor k.
For k In {0:storeys}
  For j In {0:ny}
    For i In {0:nx}
      p = 100 * k + 10 * j + i + 1;
      Point(p) = {i * bay, j * bay, k * storey};
      If (k == 0)
        base[] += p;
      Else
        c = newc; Line(c) = {p - 100, p}; columns[] += c;
        If (i > 0) c = newc; Line(c) = {p - 1, p}; girders[] += c; EndIf
        If (j > 0) c = newc; Line(c) = {p - 10, p}; girders[] += c; EndIf
      EndIf
    EndFor
  EndFor
EndFor
Transfinite Curve{:} = 2;

Physical Curve("columns") = {columns[]};
Physical Curve("girders") = {girders[]};
Physical Point("base") = {base[]};
Physical Point("roof") = {100 * storeys + 1};
