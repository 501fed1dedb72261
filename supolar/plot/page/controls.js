// What the mouse, a finger and the keys do.

const LEAST = 2; // steps between a window's ends: three samples
const PLAYING = 3000; // ms
let waiting = false, began = 0, before = 0;

/** Draw once at the next frame, and go on while something moves by itself. */
function redraw() {
  if (waiting) return;
  waiting = true;
  requestAnimationFrame(now => {
    waiting = false;
    if (state.played !== null) state.played = Math.max(now - began, 0) % PLAYING / PLAYING;
    if ($("spin").checked) state.yaw += Math.min(now - before, 50) / 1500;
    before = now;
    drawAll();
    if (state.played !== null || $("spin").checked) redraw();
  });
}

/** After an action. The controls are set at once: by the next frame the reader may be typing in one. */
function update() {
  showControls(current()), redraw();
}

/** The nearest window within the trace, from these samples. */
function resize(s, first, last) {
  const start = clamp(Math.round(Math.min(first, last)), 0, s.ns - 1 - LEAST);
  s.window = [start, clamp(Math.round(Math.max(first, last)), start + LEAST, s.ns - 1)];
}

function move(s, first, length = s.window[1] - s.window[0]) {
  const start = clamp(Math.round(first), 0, Math.max(s.ns - 1 - length, 0));
  resize(s, start, start + length);
}

function copyWindow(from, to) {
  move(to, (timeOf(from, from.window[0]) - to.t0) / to.dt, Math.round((from.window[1] - from.window[0]) * from.dt / to.dt));
}

/** Show so many samples of the traces, about this one. */
function show(count, middle = (current().window[0] + current().window[1]) / 2) {
  const last = current().ns - 1, size = Math.min(Math.max(Math.round(count), 8), last);
  const first = clamp(Math.round(middle - size / 2), 0, last - size);
  state.shown = [first, first + size];
}

function keepInView() {
  const [lo, hi] = state.shown, [first, last] = current().window;
  if (first < lo || last > hi || hi >= current().ns) show(Math.max(hi - lo, last - first));
}

function choose(index, carry) {
  const from = current();
  state.index = clamp(index, 0, STATIONS.length - 1);
  if (carry) copyWindow(from, current());
  keepInView();
}

const zoom = factor => show((state.shown[1] - state.shown[0]) * factor);
const isWhole = s => s.window[1] - s.window[0] === s.ns - 1;

function play() {
  state.played = state.played === null ? 0 : null, began = performance.now();
}

/** `begin` is given where a drag starts, and gives what to do wherever it goes. */
function onDrag(canvas, begin) {
  let follow = null;
  const at = event => [event.clientX - canvas.getBoundingClientRect().left, event.clientY - canvas.getBoundingClientRect().top];
  canvas.addEventListener("pointerdown", event => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId), document.activeElement.blur(), window.focus();
    follow = begin(...at(event), event.pointerType === "touch" ? 14 : 6), update();
  });
  canvas.addEventListener("pointermove", event => follow && (follow(...at(event)), update()));
  canvas.addEventListener("lostpointercapture", () => (follow = null));
}

/** 0 or 1 for an edge of the window, "inside" or "outside". */
function grasp(x, reach) {
  const [left, right] = current().window.map(traceAxis().pixel), inward = Math.min(reach, (right - left) / 4);
  if (x > left - reach && x < left + inward) return 0;
  if (x > right - inward && x < right + reach) return 1;
  return x > left && x < right && !isWhole(current()) ? "inside" : "outside";
}

onDrag($("traces"), (from, _, reach) => {
  const s = current(), { sample } = traceAxis(), held = grasp(from, reach), start = s.window;
  return x => {
    const step = sample(x) - sample(from);
    if (held === "inside") move(s, start[0] + step);
    else if (held !== "outside") resize(s, start[held] + step, start[1 - held]);
    else if (Math.abs(x - from) > 2) resize(s, sample(from), sample(x));
  };
});
$("traces").addEventListener("pointermove", event => {
  $("traces").style.cursor = { inside: "grab", outside: "crosshair" }[grasp(event.offsetX, 6)] ?? "ew-resize";
});
onDrag($("section"), (across, from) => {
  const { index, time } = sectionAxes();
  choose(index(across));
  let dragged = false;
  return (_, y) => {
    const s = current(), sample = down => (time(down) - s.t0) / s.dt;
    if (!(dragged ||= Math.abs(y - from) > 2)) return;
    move(s, sample(y), isWhole(s) ? Math.max(s.ns >> 5, LEAST) : undefined), keepInView();
  };
});
onDrag($("space"), (left, top) => {
  const { yaw, pitch } = state;
  return (x, y) => (state.yaw = yaw + (x - left) / 80, state.pitch = clamp(pitch + (y - top) / 80, -Math.PI / 2, Math.PI / 2));
});

/** The table that picks= reads: a window starts at `pick`. */
function save() {
  const names = Object.keys(STATIONS[0].keys);
  const rows = STATIONS.map(s =>
    [...names.map(name => s.keys[name]), plain(timeOf(s, s.window[0]), 15), plain((s.window[1] - s.window[0]) * s.dt)]);
  const text = [[...names, "pick", "window_length"], ...rows].map(row => row.join(",") + "\n").join("");
  const link = Object.assign(document.createElement("a"), { download: "windows.csv" });
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function typed(id) {
  const s = current(), end = +(id === "tmax"), sample = ($(id).valueAsNumber - s.t0) / s.dt, [first, last] = s.window;
  if (Number.isNaN(sample)) return;
  if (end ? sample < first + LEAST : sample > last - LEAST) move(s, sample - end * (last - first)); // past the other end
  else resize(s, sample, s.window[1 - end]);
  keepInView();
}

function turnBy(rotate, tilt, finished) {
  $("rotate").value = state.rotate = rotate, $("tilt").value = state.tilt = tilt;
  if (finished) state.sectionTurn = `${rotate} ${tilt}`; // the section is too large to follow a slider
}

const sliders = finished => () => turnBy($("rotate").valueAsNumber, $("tilt").valueAsNumber, finished);
const actions = {
  click: {
    previous: () => choose(state.index - 1), next: () => choose(state.index + 1), closer: () => zoom(0.5), further: () => zoom(2),
    play, save, unturn: () => turnBy(0, 0, true), share: () => STATIONS.forEach(s => copyWindow(current(), s)),
  },
  input: { rotate: sliders(false), tilt: sliders(false) },
  change: {
    station: () => choose($("station").selectedIndex), method: () => (state.method = $("method").value), spin: () => {},
    component: () => (state.component = +$("component").value), tmin: () => typed("tmin"), tmax: () => typed("tmax"),
    rotate: sliders(true), tilt: sliders(true),
  },
};
for (const [kind, byId] of Object.entries(actions))
  for (const [id, action] of Object.entries(byId)) $(id).addEventListener(kind, () => (action(), update()));

addEventListener("keydown", event => {
  const s = current(), step = Math.ceil((state.shown[1] - state.shown[0]) / 400), [first, last] = s.window;
  const nudge = by => (event.shiftKey ? resize(s, first, Math.max(last + by, first)) : move(s, first + by), keepInView());
  const action = {
    ArrowLeft: () => choose(state.index - 1, event.shiftKey), ArrowRight: () => choose(state.index + 1, event.shiftKey),
    ArrowUp: () => nudge(-step), ArrowDown: () => nudge(step), "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2), " ": play,
  }[event.key];
  const taken = event.target.matches(event.key === " " ? "input, select, button" : "input:not([type=checkbox]), select");
  if (!action || taken || event.ctrlKey || event.altKey || event.metaKey) return;
  event.preventDefault(), action(), update();
});

// Names come from the data, so they enter the page only as text.
for (const s of STATIONS) $("station").add(new Option(s.label));
for (const c of STATIONS[0].components) $("component").add(new Option(NAMES[c], c));
for (const name of DATA.methods) $("method").add(new Option(name, name, false, name === DATA.method));
for (const [name, meaning] of Object.entries(MEANINGS)) {
  const [box, term, note, value] = ["div", "dt", "small", "dd"].map(tag => document.createElement(tag));
  note.textContent = meaning, value.id = name;
  term.append(`${name} `, note), box.append(term, value), $("numbers").append(box);
}
const has = names => [...names].every(name => STATIONS[0].components.includes(NAMES.indexOf(name)));
$("rotate").parentNode.hidden = !has("xy"), $("tilt").parentNode.hidden = !has("zx");
for (const id of ["all", "share", "previous", "next"]) $(id).hidden = STATIONS.length < 2;
document.querySelector("main").classList.toggle("single", STATIONS.length < 2);
new ResizeObserver(redraw).observe(document.body);
turnBy(0, 0, true), show(12 * (current().window[1] - current().window[0])), showControls(current()), drawAll();
