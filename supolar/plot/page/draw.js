// Drawing on canvases, in CSS pixels.

const COLOURS = ["#111111", "#d62728", "#1f77b4"], RED = "#d62728", GOLD = "#ffc40055";
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [226, 205, 20]];
const clamp = (value, lo, hi) => Math.min(Math.max(value, lo), hi);
const plain = (value, digits = 12) => String(+value.toPrecision(digits));

/** From 0, early, to 1, late. */
function colourAt(share) {
  const place = clamp(share, 0, 1) * (VIRIDIS.length - 1), k = Math.min(Math.floor(place), VIRIDIS.length - 2);
  return `rgb(${THREE.map(c => Math.round(VIRIDIS[k][c] + (place - k) * (VIRIDIS[k + 1][c] - VIRIDIS[k][c])))})`;
}

/** A cleared context, and its width and height. It takes its size from `like`. */
function blank(canvas, like = canvas) {
  const width = like.clientWidth || 1, height = like.clientHeight || 1, g = canvas.getContext("2d");
  const [wide, high] = [width, height].map(size => Math.round(size * devicePixelRatio));
  if (canvas.width !== wide || canvas.height !== high) canvas.width = wide, canvas.height = high;
  g.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  g.clearRect(0, 0, width, height);
  g.font = "12px system-ui, sans-serif", g.textBaseline = "middle", g.lineJoin = g.lineCap = "round";
  return [g, width, height];
}

function line(g, points, colour, width = 1, dashes = []) {
  g.beginPath();
  for (const point of points) g.lineTo(point[0], point[1]);
  g.strokeStyle = colour, g.lineWidth = width;
  g.setLineDash(dashes);
  g.stroke();
}

function words(g, text, x, y, align = "center", colour = "#333") {
  g.fillStyle = colour, g.textAlign = align;
  g.fillText(text, x, y);
}

function spot(g, [x, y], radius, colour) {
  g.beginPath();
  g.arc(x, y, radius, 0, 2 * Math.PI);
  g.fillStyle = colour;
  g.fill();
}

function arrowhead(g, from, to, colour) {
  const heading = Math.atan2(to[1] - from[1], to[0] - from[0]), middle = [0, 1].map(k => (from[k] + to[k]) / 2);
  g.beginPath();
  for (const side of [0, 2.5, -2.5]) g.lineTo(middle[0] + 7 * Math.cos(heading + side), middle[1] + 7 * Math.sin(heading + side));
  g.fillStyle = colour;
  g.fill();
}

/** Round values from lo to hi, no more than about `count`. */
function ticks(lo, hi, count) {
  const least = (hi - lo) / Math.max(count, 1), power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find(k => k * power >= least), first = Math.ceil(lo / step - 1e-9);
  return Array.from({ length: Math.max(Math.floor(hi / step + 1e-9) - first + 1, 0) }, (_, k) => (first + k) * step);
}

/** [sample, value] from first to last. Of more than the pixels can show, it gives each pixel's least and greatest. */
function outline(trace, first, last, pixels) {
  const step = Math.ceil((last - first + 1) / (2 * pixels)), points = [];
  for (let start = first; start <= last; start += step) {
    let lo = start, hi = start;
    for (let i = start + 1; i < start + step && i <= last; i++) trace[i] < trace[lo] ? (lo = i) : trace[i] > trace[hi] && (hi = i);
    for (const i of lo === hi ? [lo] : [Math.min(lo, hi), Math.max(lo, hi)]) points.push([i, trace[i]]);
  }
  return points;
}

/** The path of the ground, coloured by time, up to the point `upTo`. Arrows on its longest steps show which way it goes. */
function path(g, points, upTo) {
  const steps = points.length - 1, each = Math.ceil(steps / 48), share = i => (i + 0.5) / steps;
  if (upTo < steps) line(g, points, "#ddd");
  for (let i = 0; i < upTo; i += each) line(g, points.slice(i, Math.min(i + each, upTo) + 1), colourAt(share(i)), steps > 1000 ? 1 : 2);
  const length = i => Math.hypot(points[i + 1][0] - points[i][0], points[i + 1][1] - points[i][1]);
  for (let part = 0; part < 3; part++) {
    let best = Math.floor(part * steps / 3);
    for (let i = best; i < Math.floor((part + 1) * steps / 3); i++) if (length(i) > length(best)) best = i;
    if (best < upTo && length(best) > 1) arrowhead(g, points[best], points[best + 1], colourAt(share(best)));
  }
  spot(g, points[0], 3, colourAt(0));
  if (upTo < steps) spot(g, points[upTo], 5, "#ff7f0e");
}
