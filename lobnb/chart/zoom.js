// Draws one zoomPanel (see zoom.go) between two times. Lengths are in points,
// and y grows upwards, as in gonum/plot.

// throughCuts maps times to places on an axis with cuts, as cutScale.squeeze does, or places back to times.
const throughCuts = (cuts, [from, to], [start, end]) => (v) => {
  const c = cuts?.findLast((c) => c[from] < v);
  if (!c) return v;
  return v < c[to] ? c[start] + ((c[end] - c[start]) * (v - c[from])) / (c[to] - c[from]) : c[end] + v - c[to];
};

function scale(axis, from, to) {
  const times = ["From", "To"], places = ["Start", "End"];
  const [warp, unwarp] = axis.Log ? [Math.log, Math.exp] : [throughCuts(axis.Cuts, times, places), throughCuts(axis.Cuts, places, times)];
  const lo = warp(axis.Min), unit = (to - from) / (warp(axis.Max) - lo);
  const place = (v) => (v === null ? NaN : from + (warp(v) - lo) * unit);
  return Object.assign(place, axis, { span: warp(axis.Max) - lo, value: (at) => unwarp(lo + (at - from) / unit) });
}

// fitted narrows an axis to the values in view. It never widens it, so an outlier stays out.
function fitted(axis, layers, view) {
  let lo = Infinity, hi = -Infinity;
  for (const l of layers) {
    l.X.forEach((x, i) => {
      if (x === null || x < view.Min || x > view.Max) return;
      const half = l.Height / 2, other = l.Kind === "bars" ? 0 : null;
      for (const y of [l.Y[i], other]) {
        if (typeof y === "number" && (y > 0 || !axis.Log)) [lo, hi] = [Math.min(lo, y - half), Math.max(hi, y + half)];
      }
    });
  }
  if (!(lo < hi)) return axis;
  const between = scale({ ...axis, Min: lo, Max: hi }, 0, 1);
  const Min = Math.max(axis.Min, between.value(-0.04)), Max = Math.min(axis.Max, between.value(1.04));
  return Min < Max ? { ...axis, Min, Max } : axis;
}

function scales(p, view) {
  const { Min, Max } = p.Data;
  const vertical = (axis, right) =>
    scale(view && !axis.Fixed ? fitted(axis, p.Layers.filter((l) => l.Right === right), view) : axis, Min.Y, Max.Y);
  return { x: scale({ ...p.X, ...view }, Min.X, Max.X), y: vertical(p.Y, false), right: p.Right && vertical(p.Right, true) };
}

const short = (v, digits) => String(Number(v.toPrecision(digits))).replace("-", "−");
const offset = (p, t) => (p.Zone.findLast(([from]) => from <= t) ?? p.Zone[0])[1];
const wallClock = (p, t) => new Date(Math.round((t + offset(p, t)) * 1000)).toISOString().slice(0, -1).split("T");

function multiples(step, lo, hi) {
  const first = Math.ceil(lo / step);
  return Array.from({ length: Math.max(0, Math.floor(hi / step) - first + 1) }, (_, i) => (first + i) * step);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((m) => m * power >= least);
}

function numberTicks({ Min, Max, Log }) {
  let values = multiples(roundStep((Max - Min) / 7), Min, Max);
  if (Log && Max / Min > 6) {
    const [lo, hi] = [Math.log10(Min), Math.log10(Max)];
    values = multiples(Math.max(1, roundStep((hi - lo) / 7)), Math.floor(lo), hi)
      .flatMap((power) => (hi - lo < 2.5 ? [1, 2, 5] : [1]).map((m) => m * 10 ** power))
      .filter((v) => v >= Min && v <= Max);
  }
  return values.map((v) => [v, Math.max(-Min, Max) < 1e-3 && v ? Number(v.toPrecision(6)).toExponential() : short(v, 10)]);
}

// clockTicks marks the date after each cut, and then round times wherever there is room.
function clockTicks(p, x) {
  const cuts = (x.Cuts ?? []).filter((c) => c.To > x.Min && c.From < x.Max);
  const stretches = [x.Min, ...cuts.map((c) => c.To)].map((from, i) => [from, cuts[i]?.From ?? x.Max]);
  const dates = cuts.filter((c) => p.Dated && c.To < x.Max).map((c) => [c.To, wallClock(p, c.To)[0]]);
  const ticks = [], room = cuts.length > 0 ? (x(x.Max) - x(x.Min)) / 10 : 0;
  for (const tick of [...dates, ...stretches.flatMap((stretch) => roundTimes(p, stretch, x.span / 7))]) {
    if (ticks.every(([t]) => Math.abs(x(t) - x(tick[0])) >= room)) ticks.push(tick);
  }
  return ticks;
}

function roundTimes(p, [Min, Max], least) {
  const day = 86400, shift = offset(p, Min);
  const step = [1, 5, 10, 30, 60, 120, 300, 900, 1800, 3600, 7200, 14400, 21600, day / 2].find((s) => s >= least);
  return multiples(step ?? day * Math.max(1, roundStep(least / day)), Min + shift, Max + shift).map((wall) => {
    const t = wall - offset(p, wall - shift), [date, time] = wallClock(p, t);
    return [t, p.Dated && wall % day === 0 ? date : time.slice(0, step < 60 ? 8 : 5)];
  });
}

function stroke(g, points, color, width, dashed) {
  Object.assign(g, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
  g.setLineDash(dashed ? [4, 2.5] : []);
  g.beginPath();
  let joined = false;
  for (const [x, y] of points) {
    if (isFinite(x + y)) joined ? g.lineTo(x, y) : g.moveTo(x, y);
    joined = isFinite(x + y);
  }
  g.stroke();
}

function drawLayer(g, l, x, y, { Min, Max }) {
  const box = (x0, x1, y0, y1) => g.fillRect(x0, y0, Math.max(x1 - x0, 0.4), Math.abs(y1 - y0) < 0.4 ? 0.4 : y1 - y0);
  const line = (points) => stroke(g, points, l.Color, l.Width, l.Dashed);
  const each = (draw) => () => l.X.forEach(draw);
  const dot = (radius) => each((t, i) => (g.beginPath(), g.arc(x(t), y(l.Y[i]), radius, 0, 7), g.fill()));
  g.fillStyle = l.Color;
  g.globalAlpha = { dots: 0.5, bars: 0.75 }[l.Kind] ?? 1;
  ({
    line: () => line(l.X.map((t, i) => [x(t), y(l.Y[i])])),
    dots: dot(1.3),
    marks: dot(3),
    bars: each((t, i) => box(x(t - l.Width / 2), x(t + l.Width / 2), y.Log ? Min.Y : y(0), y(l.Y[i]))),
    horizontal: () => l.Y.forEach((v) => line([[Min.X, y(v)], [Max.X, y(v)]])),
    vertical: each((t) => line([[x(t), Min.Y], [x(t), Max.Y]])),
    heat: each((t, i) => {
      g.fillStyle = l.Shades[l.Shade[i]];
      const middle = y(l.Y[i]), half = Math.max(y(l.Y[i] + l.Height / 2) - middle, 1);
      box(x(t - l.Width / 2), x(t + l.Width / 2) + 0.3, middle - half, middle + half);
    }),
  })[l.Kind]();
}

function drawPanel(g, p, { x, y, right }) {
  const { Min, Max } = p.Data, [left, end] = [p.Ticks.Min.X - 1, p.Ticks.Max.X + 1];
  const rule = (color, ...points) => stroke(g, points, color, 0.6);
  const label = (text, at, height, textAlign, room) => {
    g.save();
    g.translate(at, height), g.scale(1, -1);
    Object.assign(g, { textAlign, textBaseline: "middle", fillStyle: "#1a1a1a", font: '9px "Liberation Sans", Arial, sans-serif' });
    g.fillText(text, 0, 0, room);
    g.restore();
  };
  g.fillStyle = "white";
  g.fillRect(left, Min.Y - 16, end - left, 15.5);
  g.fillRect(left, Min.Y - 1, (right ? end : Max.X + 1) - left, Max.Y - Min.Y + 6);
  for (const [t, text] of clockTicks(p, x)) {
    rule("#ebebeb", [x(t), Min.Y], [x(t), Max.Y]), rule("#707070", [x(t), Min.Y], [x(t), Min.Y - 4]);
    if (x(t) + 2.4 * text.length < end) label(text, x(t), Min.Y - 10, "center");
  }
  for (const [v, text] of numberTicks(y)) {
    rule("#ebebeb", [Min.X, y(v)], [Max.X, y(v)]), rule("#707070", [Min.X, y(v)], [Min.X - 4, y(v)]);
    label(text, Min.X - 5, y(v), "right", Min.X - left - 5);
  }
  for (const [v, text] of right ? numberTicks(right) : []) {
    rule("#707070", [Max.X, right(v)], [Max.X + 4, right(v)]);
    label(text, Max.X + 6, right(v), "left", end - Max.X - 6);
  }
  rule("#707070", [Min.X, Max.Y], [Min.X, Min.Y], [Max.X, Min.Y], [Max.X, right ? Max.Y : Min.Y]);
  g.save();
  g.beginPath(), g.rect(Min.X, Min.Y, Max.X - Min.X, Max.Y - Min.Y), g.clip();
  g.fillStyle = "#d8d8d8";
  for (const c of x.Cuts ?? []) g.fillRect(x(c.From), Min.Y, x(c.To) - x(c.From), Max.Y - Min.Y);
  for (const l of p.Layers) drawLayer(g, l, x, l.Right ? right : y, p.Data);
  g.restore();
}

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

// under returns the point from which a line passes through a time, or −1 if it does not.
function under(line, time) {
  const i = line.X.findLastIndex((t) => t !== null && t < time);
  return [line.Y[i], line.X[i + 1], line.Y[i + 1]].every((v) => typeof v === "number") && line.X[i + 1] > time ? i : -1;
}

// reading returns the lines of the note for a point of a panel. The nearest point of any layer
// settles the time. A line that has no point then gives the one before, and says so.
function reading(p, { x, y, right }, at) {
  const layers = p.Layers.filter((l) => l.Y.length > 0), lines = [];
  // A mark lies between the samples, so it comes first only if the pointer is on it.
  const away = (l, i) => l.Kind === "marks"
    ? Math.hypot(x(l.X[i]) - at.X, (l.Right ? right : y)(l.Y[i]) - at.Y) - 3
    : Math.abs(x(l.X[i]) - at.X);
  const near = layers.map((l) => [l, nearest(l, (i) => away(l, i))]).filter(([, i]) => i >= 0);
  const time = near.sort((a, b) => away(...a) - away(...b)).map(([l, i]) => l.X[i])[0] ?? x.value(at.X);
  const clock = (t) => wallClock(p, t)[1].replace(/\.000$/, "");
  for (const l of layers) {
    let i = nearest(l, (i) => (l.X[i] !== time ? NaN : l.Kind === "heat" ? Math.abs(y(l.Y[i]) - at.Y) : 0));
    if (i < 0 && l.Kind === "line") i = under(l, time);
    if (i < 0) continue;
    const value = short(l.Y[i], Math.abs(l.Y[i]) < 10 ? 7 : 9) + (l.X[i] === time ? "" : ` (at ${clock(l.X[i])})`);
    if (l.Kind === "heat") lines.push(`${2 * l.Shade[i] < l.Shades.length ? "bid" : "ask"}: ${short(l.Size[i], 9)} at ${value}`);
    else lines.push(`${l.Name || (l.Right ? p.Right : p.Y).Label}: ${value}`);
  }
  return [(p.Dated ? wallClock(p, time)[0] + " " : "") + clock(time), ...lines];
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
