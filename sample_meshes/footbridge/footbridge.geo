// A half-through Pratt truss footbridge with a curved top chord, in metres.
// Mesh it with: gmsh -1 footbridge.geo
n = 10; panel = 3; width = 3;
hip = 1.5; crown = 2.3;  // depth at the first post and at mid-span

// Each side has bottom points b + (0 to n) and top points t + (1 to n-1).
For side In {0:1}
  y = (side - 0.5) * width; b = 100 + 200 * side; t = b + 100;
  For i In {0:n}
    Point(b + i) = {i * panel, y, 0};
  EndFor
  For i In {1:n-1}
    Point(t + i) = {i * panel, y, crown - (crown - hip) * ((2 * i - n) / (n - 2))^2};
    c = newc; Line(c) = {b + i, t + i}; posts[] += c;
  EndFor
  For i In {0:n-1}
    c = newc; Line(c) = {b + i, b + i + 1}; bottom[] += c;
    c = newc; Line(c) = {(i == 0 ? b : t + i), (i == n - 1 ? b + n : t + i + 1)}; top[] += c;
  EndFor
  For i In {1:n/2-1}
    c = newc; Line(c) = {t + i, b + i + 1}; diagonals[] += c;
    c = newc; Line(c) = {t + n - i, b + n - i - 1}; diagonals[] += c;
  EndFor
EndFor

// The floor: cross beams, a stringer along the centre line, and K bracing.
For i In {0:n}
  Point(500 + i) = {i * panel, 0, 0};
  c = newc; Line(c) = {100 + i, 500 + i}; cross[] += c;
  c = newc; Line(c) = {500 + i, 300 + i}; cross[] += c;
EndFor
For i In {0:n-1}
  c = newc; Line(c) = {500 + i, 501 + i}; stringer[] += c;
  outer = (i < n / 2 ? i : i + 1); inner = (i < n / 2 ? i + 1 : i);
  c = newc; Line(c) = {100 + outer, 500 + inner}; bracing[] += c;
  c = newc; Line(c) = {300 + outer, 500 + inner}; bracing[] += c;
EndFor

Physical Curve("top_chords") = {top[]};
Physical Curve("bottom_chords") = {bottom[]};
Physical Curve("posts") = {posts[]};
Physical Curve("diagonals") = {diagonals[]};
Physical Curve("cross_beams") = {cross[]};
Physical Curve("stringer") = {stringer[]};
Physical Curve("bracing") = {bracing[]};
Physical Point("fixed_bearings") = {100, 300};
Physical Point("sliding_bearings") = {100 + n, 300 + n};
Physical Point("midspan") = {500 + n / 2};

Transfinite Curve{:} = 3;  // three nodes, so two elements, on each line
