// Lays a canvas over the picture before the script. Dragging zooms all its
// panels to a stretch of time, and pointing reads off the nearest values.

function nearest(layer, distance) {
  let best = -1, least = Infinity;
  layer.X.forEach((t, i) => {
    const d = t === null || layer.Y[i] === null ? NaN : distance(i);
    if (d < least) [best, least] = [i, d];
  });
  return least < 12 ? best : -1;
}

// reading returns the lines of the note for a point of a panel.
function reading(p, { x, y }, at) {
  const lines = [];
  let time = x.value(at.X);
  for (const l of p.Layers.filter((l) => l.Y.length > 0)) {
    const i = nearest(l, (i) => Math.hypot(x(l.X[i]) - at.X, l.Kind === "heat" ? y(l.Y[i]) - at.Y : 0));
    if (i < 0) continue;
    if (lines.length === 0) time = l.X[i];
    else if (l.X[i] !== time && l.Kind !== "line") continue;
    const value = short(l.Y[i], Math.abs(l.Y[i]) < 10 ? 5 : 9);
    if (l.Kind === "heat") lines.push(`${2 * l.Shade[i] < l.Shades.length ? "bid" : "ask"}: ${short(l.Size[i], 9)} at ${value}`);
    else lines.push(`${l.Name || (l.Right ? p.Right : p.Y).Label}: ${value}`);
  }
  const [date, clock] = wallClock(p, time);
  return [(p.Dated ? date + " " : "") + clock.replace(/\.000$/, ""), ...lines];
}

function zoomable(script, figure) {
  const frame = script?.parentElement, picture = frame?.querySelector("img");
  if (!picture) return;
  const add = (tag, style) => frame.appendChild(Object.assign(document.createElement(tag), { style }));
  frame.style = "position:relative;width:fit-content;max-width:100%";
  picture.style = "display:block;max-width:100%;height:auto;margin:0";
  const canvas = add("canvas", "position:absolute;left:0;top:0;width:100%;cursor:crosshair;touch-action:pan-y");
  const cursor = add("div", "position:absolute;display:none;pointer-events:none;background:#0002;min-width:1px");
  const note = add("div", "position:absolute;display:none;pointer-events:none;white-space:pre;padding:3px 6px;" +
    "font:12px sans-serif;color:#1a1a1a;background:#fffffff0;border:1px solid #aaa;border-radius:3px");
  add("small", "opacity:.7").textContent = "Drag to zoom, double-click to reset.";
  note.role = "tooltip";

  const g = canvas.getContext("2d");
  let views, dragged;
  function zoom(view) {
    const pixels = view ? Math.max(2, devicePixelRatio) * (picture.clientWidth / figure.Width) : 1;
    [canvas.width, canvas.height] = [figure.Width * pixels, figure.Height * pixels];
    g.setTransform(pixels, 0, 0, -pixels, 0, figure.Height * pixels);
    // A panel of another day is left as it is.
    const own = (p) => (view && view.Min < p.X.Max && view.Max > p.X.Min ? view : undefined);
    views = new Map(figure.Panels.map((p) => [p, scales(p, own(p))]));
    views.forEach((s, p) => own(p) && drawPanel(g, p, s));
  }
  function locate(event) {
    const box = canvas.getBoundingClientRect(), points = figure.Width / box.width;
    const at = { X: (event.clientX - box.left) * points, Y: (box.bottom - event.clientY) * points };
    const holds = ({ Data: { Min, Max } }) => at.X >= Min.X && at.X <= Max.X && at.Y >= Min.Y && at.Y <= Max.Y;
    const p = dragged?.p ?? figure.Panels.find(holds);
    if (p) at.X = Math.min(Math.max(at.X, p.Data.Min.X), p.Data.Max.X);
    return { p, at, px: (length) => length / points + "px" };
  }
  const hide = () => (cursor.style.display = note.style.display = "none");

  canvas.onpointerleave = hide;
  canvas.onpointermove = (event) => {
    const { p, at, px } = locate(event);
    if (!p) return hide();
    const from = dragged?.at.X ?? at.X, top = px(figure.Height - p.Data.Max.Y), flip = at.X > figure.Width / 2;
    Object.assign(cursor.style, { display: "block", top, height: px(p.Data.Max.Y - p.Data.Min.Y),
      left: px(Math.min(from, at.X)), width: px(Math.abs(at.X - from)) });
    Object.assign(note.style, { display: "block", top, left: flip ? "" : px(at.X + 8), right: flip ? px(figure.Width - at.X + 8) : "" });
    note.textContent = reading(p, views.get(p), at).join("\n");
  };
  canvas.onpointerdown = (event) => {
    if (event.button !== 0 || !locate(event).p) return;
    dragged = locate(event);
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointercancel = () => (dragged = undefined);
  canvas.onpointerup = (event) => {
    if (!dragged) return;
    const ends = [dragged.at.X, locate(event).at.X].sort((a, b) => a - b);
    const [Min, Max] = ends.map(views.get(dragged.p).x.value);
    dragged = undefined;
    if (ends[1] - ends[0] > 4 && Max - Min > 1) zoom({ Min, Max }), hide();
  };
  canvas.ondblclick = () => zoom();
  zoom();
}
