// The polarisation of one window. It follows supolar/methods/polarisation/hodogram.py, and a test holds the two equal.
// Vectors are [z, x, y], and a complex number is [real, imaginary].

const PLANES = { zy: [2, 0], zx: [1, 0], xy: [1, 2] };
const THREE = [0, 1, 2], DEGREE = Math.PI / 180;
const sum = values => values.reduce((a, b) => a + b, 0);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const over = (a, b) => (b ? a / b : 0);
const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const conj = a => [a[0], -a[1]];
const plus = (...terms) => [sum(terms.map(t => t[0])), sum(terms.map(t => t[1]))];
const phase = radians => [Math.cos(radians), Math.sin(radians)];
const product = (a, b) => THREE.map(i => THREE.map(j => plus(...THREE.map(k => times(a[i][k], b[k][j])))));
const adjoint = a => THREE.map(i => THREE.map(j => conj(a[j][i])));
const identity = () => THREE.map(i => THREE.map(j => [+(i === j), 0]));
const turn = (y, x, period) => (Math.atan2(y + 0, x + 0) / DEGREE + 360) % period;

/** A Fourier transform of any length, quick if that has small factors. `sign` is that of the exponent. */
function fourier(re, im, sign) {
  const n = re.length, out = [new Float64Array(n), new Float64Array(n)];
  const [cos, sin] = [Math.cos, Math.sin].map(f => out[0].map((_, k) => f(sign * 2 * Math.PI * k / n)));
  (function part(from, step, to, size) {
    if (size === 1) return void (out[0][to] = re[from], out[1][to] = im[from]);
    let p = 2;
    while (size % p) p++;
    const m = size / p, a = [], b = [];
    for (let j = 0; j < p; j++) part(from + j * step, step * p, to + j * m, m);
    for (let k = 0; k < m; k++) {
      for (let j = 0; j < p; j++) a[j] = out[0][to + j * m + k], b[j] = out[1][to + j * m + k];
      for (let q = k; q < size; q += m) {
        let x = 0, y = 0;
        for (let j = 0, w = 0; j < p; j++, w = (w + q * step) % n) x += a[j] * cos[w] - b[j] * sin[w], y += a[j] * sin[w] + b[j] * cos[w];
        out[0][to + q] = x, out[1][to + q] = y;
      }
    }
  })(0, 1, 0, n);
  return out;
}

function hilbert(trace, size) {
  const padded = new Float64Array(size), mean = sum(trace) / trace.length;
  trace.forEach((value, i) => (padded[i] = value - mean));
  const [re, im] = fourier(padded, new Float64Array(size), -1), side = k => (k && Math.sign(size / 2 - k)) / size;
  return fourier(im.map((v, k) => v * side(k)), re.map((v, k) => -v * side(k)), 1)[0].subarray(0, trace.length);
}

/** The vector with its phase turned until the real part is the major axis. */
function ellipse(vector) {
  const square = plus(...vector.map(e => times(e, e)));
  return vector.map(e => times(e, phase(-Math.atan2(square[1], square[0]) / 2)));
}

/** Of a Hermitian matrix, by Jacobi's rotations: the eigenvalues from the largest down, and their vectors. */
function eigen(m) {
  let vectors = identity();
  for (let sweep = 0; sweep < 7; sweep++)
    for (const [p, q] of [[0, 1], [0, 2], [1, 2]]) {
      const size = Math.hypot(...m[p][q]), r = identity();
      if (!size) continue;
      const [c, s] = phase(Math.atan2(2 * size, m[p][p][0] - m[q][q][0]) / 2), u = m[p][q].map(v => v / size);
      r[p][p] = r[q][q] = [c, 0], r[p][q] = times([-s, 0], u), r[q][p] = times([s, 0], conj(u));
      m = product(adjoint(r), product(m, r)), vectors = product(vectors, r);
    }
  const order = [...THREE].sort((a, b) => m[b][b][0] - m[a][a][0]);
  return [order.map(k => m[k][k][0]), order.map(k => ellipse(THREE.map(i => vectors[i][k])))];
}

function covariance(re, im, centre) {
  const n = re[0].length;
  return THREE.map(a => THREE.map(b => {
    let x = 0, y = 0;
    for (let i = 0; i < n; i++) x += (re[a][i] - centre[a]) * (re[b][i] - centre[b]);
    for (let i = 0; im && i < n; i++) x += im[a][i] * im[b][i], y += im[a][i] * re[b][i] - re[a][i] * im[b][i];
    return [x / n, y / n];
  }));
}

/** How many independent samples the window holds, judged by the spectrum of the motion across its axis. */
function independent(re, im, across) {
  const n = re[0].length, size = Math.min(n, 256), first = (n - size) >> 1;
  const powers = across.map(v => {
    const noise = Float64Array.from({ length: size }, (_, i) =>
      sum(THREE.map(c => v[c][0] * re[c][first + i] + (im ? v[c][1] * im[c][first + i] : 0))));
    const mean = sum(noise) / size, [a, b] = fourier(noise.map(x => x - mean), new Float64Array(size), -1);
    return a.subarray(0, (size >> 1) + 1).map((x, k) => x * x + b[k] * b[k]);
  });
  const total = sum(powers.map(sum));
  const bins = sum(powers.map(p => (2 * over(sum(p) ** 2, 4 / 3 * sum(p.map(x => x * x))) - 1) * over(sum(p), total)));
  return Math.min(Math.max(2 * bins / size, 0), 1) * n;
}

/** Independent shifts of the axis, each as large as noise makes it at 95 %. `v` is the ellipse, major axis real. */
function shifts(re, im, values, vectors, v, axis) {
  const degrees = Math.max(independent(re, im, vectors.slice(1)) - (im ? 2 : 1), 2);
  const student = 1.96 + 2.37 / degrees + 3.8 / degrees ** 2;
  return [1, 2].flatMap(k => {
    const size = over(Math.sqrt(Math.abs(values[0] * values[k]) / degrees), values[0] - values[k]) * student;
    return (im ? [[size, 0], [0, size]] : [[size, 0]]).map(factor => {
      const shift = vectors[k].map(e => times(e, factor));
      const spin = over(plus(...THREE.map(c => times(v[c], shift[c])))[1], Math.hypot(...plus(...v.map(e => times(e, e)))));
      const moved = THREE.map(c => (shift[c][0] + spin * v[c][1]) / Math.hypot(...v.map(e => e[0])));
      return moved.map((value, c) => value - dot(moved, axis) * axis[c]);
    });
  });
}

function errors(moves, axis, fixed, plane, dip) {
  const error = (way, radius) => {
    const size = Math.hypot(...moves.map(move => dot(move, way)));
    return fixed && size < 0.7 * radius ? Math.asin(size / radius) / DEGREE : 90;
  };
  const inPlane = name => {
    const [start, towards] = PLANES[name], radius = Math.hypot(axis[start], axis[towards]), way = [0, 0, 0];
    way[start] = over(-axis[towards], radius), way[towards] = over(axis[start], radius);
    return error(way, radius);
  };
  const level = Math.hypot(axis[1], axis[2]), heading = level ? [0, axis[1] / level, axis[2] / level] : [0, 1, 0];
  const azimuth = inPlane("xy"), steep = error([level, -axis[0] * heading[1], -axis[0] * heading[2]], 1);
  return {
    azimuth_error: azimuth, dip_error: steep, baz_error: azimuth === 90 || steep >= dip ? 180 : azimuth,
    angle_error: inPlane(plane), incidence_error: steep,
  };
}

/** The table's columns, and what is drawn. `im` holds the Hilbert transforms for method complex, and is otherwise null. */
function fit(re, im, { method, gamma, plane }) {
  const demean = method === "cov" || method === "dls", centre = re.map(row => (demean ? sum(row) / row.length : 0));
  if (method === "dls") re = re.map((row, c) => (PLANES[plane].includes(c) ? row : row.map(() => centre[c])));
  const [values, vectors] = eigen(covariance(re, im, centre));
  const moving = +(values[0] > 0 && re.some(row => row.some(value => value !== (demean ? row[0] : 0))));
  const [r2, r3] = [1, 2].map(k => (moving && values[k] > 1e-13 * values[0] ? values[k] / values[0] : 0));
  const v = vectors[0], major = v.map(e => e[0]), scale = moving * Math.sign(major[0] || major[2] || major[1]) / Math.hypot(...major);
  const axis = major.map(value => value * scale), minor = v.map(e => e[1] * scale), [z, x, y] = axis, level = Math.hypot(x, y);
  const ratio = { error: (r2 + r3) / (1 + r3), energy: r2 + r3 }[method] ?? r2, [start, towards] = PLANES[plane];
  const numbers = {
    lin: moving * Math.max(1 - ratio ** gamma, 0), azimuth: turn(y, x, 180), dip: turn(z, level, 360), baz: turn(-y, -x, 360),
    angle: turn(axis[towards], axis[start], 180), incidence: turn(level, z, 360), planarity: moving * (1 - 2 * r3 / (1 + r2)),
    rms: moving * Math.sqrt(Math.abs(values[0]) * (1 + r2 + r3)),
  };
  const moves = shifts(re, im, values, vectors, v, axis);
  Object.assign(numbers, errors(moves, axis, moving && values[0] - values[1] > 1e-6 * values[0], plane, numbers.dip));
  if (im) {
    const turning = x * minor[0] - z * minor[1], chance = Math.min(Math.max(Math.hypot(...moves.flat()), 1e-3), 0.1);
    numbers.ellip = Math.min(Math.hypot(...minor), 1), numbers.sense = Math.abs(turning) > chance ? Math.sign(turning) : 0;
  }
  return { numbers, centre, axis, minor: im && minor };
}
