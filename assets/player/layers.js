// Turns a frame into layers of marks and shapes.
import { Drawing } from "./drawing.js";
import { convexHull } from "./hull.js";
import { extent, ranked } from "./views.js";

const MOST_HULLS = 250; // more would be a grey haze
const SEAM_SPAN = 0.7; // of the period: a cluster that seems wider is taken to cross the seam

function indices(count) {
  const all = new Array(count);
  for (let index = 0; index < count; index++) all[index] = index;
  return all;
}

const DRAWERS = { marks: drawMarks, boxes: drawBoxes, hulls: drawHulls, failure: drawFailure };

/** Draw the `layers` that the outline lists for a phase; `kbbbc_core/player/outlines.py` has their form. */
export function buildLayers(shot, scale) {
  const { frame, layers, view, problem, theme, shown, moving } = shot;
  const drawing = new Drawing(view, problem, moving, scale);
  for (const layer of frame ? layers : []) {
    if (!layer.toggle || shown[layer.toggle]) DRAWERS[layer.kind](drawing, layer, shot);
  }
  if (shown.optima && problem.optima) drawOptima(drawing, frame, theme);
  return drawing;
}

// A function from a row of the layer to its colour.
function colouring({ colours, by, values }, { frame, problem, theme }) {
  if (!colours) return () => theme.ink;
  if (colours === "rank") return colourByRank(frame[values], problem.maximize, theme.ranks);
  const [numbers, owners] = [frame[colours], frame[by]];
  return (row) => theme.clusters[numbers[owners ? owners[row] : row]] ?? theme.neutral;
}

function drawMarks(drawing, layer, shot) {
  const { frame, problem, theme } = shot;
  const { name, symbol, opacity = 1 } = layer;
  const rows = indices(frame[layer.points].length / problem.d);
  const clusters = layer.clusters === "rows" ? rows : frame[layer.clusters];
  const source = { points: frame[layer.points], values: frame[layer.values], clusters };
  const large = frame.colours.length > 200 ? 7 : frame.colours.length > 60 ? 10 : 14;
  const size = {
    dot: { size: markSize(frame.total) },
    small: { size: large * 0.7, width: 1.4 },
    large: { size: large, outline: theme.ink, width: large / 11 },
  }[layer.size];
  const drawn = drawing.marks(source, rows.slice(frame[layer.start] ?? 0), colouring(layer, shot), { name, symbol, opacity, ...size });
  if (layer.size === "dot") drawing.drawnPoints = drawn;
}

function drawBoxes(drawing, layer, shot) {
  const { frame, problem } = shot;
  if (!drawing.view.axes) return;
  const rows = indices(frame[layer.points].length / problem.d);
  const style = { name: layer.name, width: 1.2, opacity: rows.length > 60 ? 0.3 : 0.7 };
  drawing.shapes(rows, colouring(layer, shot), style, (row) => boxOutline(drawing, frame[layer.points], frame.reach, row));
}

function drawHulls(drawing, layer, shot) {
  const { view } = drawing;
  const { frame } = shot;
  const clusters = indices(frame.colours.length);
  if (!view.place || (!view.floor && clusters.length > MOST_HULLS)) return;
  const members = clusters.map(() => []);
  frame.labels.forEach((label, row) => members[label].push(view.place(frame.points, row, 0)));
  const pieces = members.flatMap((places, cluster) => cutAtSeams(places, drawing).map((part) => ({ cluster, part })));
  const style = { name: layer.name, kind: "areas", width: 1.2, opacity: 0.8, fill: view.floor ? 0.7 : 0.16 };
  const colourOf = colouring(layer, shot);
  drawing.shapes(pieces, ({ cluster }) => colourOf(cluster), style, ({ part }) => {
    if (!view.floor) return convexHull(part);
    const { level, depth } = view.floor;
    const ends = part.map((place) => place[0]);
    return rectangle([ends.reduce((a, b) => Math.min(a, b)), ends.reduce((a, b) => Math.max(a, b))], [level - depth / 2, level + depth / 2]);
  });
}

// A cluster that lies across the seam of a periodic variable is outlined in pieces.
function cutAtSeams(places, { view, problem }) {
  let parts = [places];
  view.axes?.forEach((axis, side) => {
    if (!problem.periodic[axis]) return;
    const [low, high] = problem.bounds[axis];
    const isLow = (place) => place[side] < (low + high) / 2;
    parts = parts.flatMap((part) => {
      const [least, most] = extent(part.map((place) => place[side]));
      return most - least > SEAM_SPAN * (high - low) ? [part.filter(isLow), part.filter((place) => !isLow(place))] : [part];
    });
  });
  return parts.filter((part) => part.length);
}

function drawFailure(drawing, _, { frame, marked, theme }) {
  const { view } = drawing;
  if (!marked || !view.place) return;
  const { merged, split } = JSON.parse(marked);
  for (const [name, clusters, colour] of [["merged", [merged], theme.bad], ["split", split, theme.accent]]) {
    const rows = indices(frame.labels.length).filter((row) => clusters.includes(frame.labels[row]));
    const places = rows.map((row) => view.place(frame.points, row, frame.values[row]));
    const [across, up] = view.ranges.map(([from, to], side) => {
      const [low, high] = extent(places.map((place) => place[side]));
      return [low - (to - from) / 80, high + (to - from) / 40];
    });
    if (view.floor) up[0] = view.floor.level - view.floor.depth;
    drawing.shapes([0], () => colour, { name, width: 2 }, () => rectangle(across, up));
    const label = { x: [(across[0] + across[1]) / 2], y: [up[1]], text: name };
    drawing.layers.push({ name: "label", kind: "text", colour, opacity: 1, ...label });
  }
}

function drawOptima(drawing, frame, theme) {
  const { x: points, values } = drawing.problem.optima;
  const size = values.length > 200 ? 11 : values.length > 40 ? 15 : 24;
  const rows = indices(values.length);
  const held = (row) => frame?.held[row];
  const source = { points, values };
  const ring = { name: "Optimum, held", symbol: "circle-open", size, width: size / 13 };
  drawing.marks(source, rows.filter(held), () => theme.ink, ring);
  const cross = { name: "Optimum, missed", symbol: "x-thin-open", size: size * 0.5, width: size / 8 };
  drawing.marks(source, rows.filter((row) => !held(row)), () => theme.bad, cross);
}

function markSize(points) {
  if (points > 6000) return 3;
  return points > 2000 ? 4 : points > 600 ? 5 : 7;
}

// The colours run from best to worst. A point with no value gets the worst, and takes no rank.
function colourByRank(values, maximize, colours) {
  let ranking;
  return (row) => {
    const { costs, sorted } = (ranking ??= ranked(values, maximize));
    const edge = (band) => sorted[Math.floor(((band + 1) * (sorted.length - 1)) / colours.length)];
    return colours.find((_, band) => costs[row] <= edge(band)) ?? colours.at(-1);
  };
}

/** @type {(across: number[], up: number[]) => number[][]} */
const rectangle = ([left, right], [bottom, top]) =>
  [[left, bottom], [right, bottom], [right, top], [left, top], [left, bottom]];

function boxOutline({ view, problem }, centres, reach, row) {
  const [across, up] = view.axes.map((axis) => {
    const centre = centres[row * problem.d + axis];
    const [low, high] = problem.bounds[axis];
    return [Math.max(low, centre - reach[axis]), Math.min(high, centre + reach[axis])];
  });
  if (up) return rectangle(across, up);
  const level = view.floor.level + view.floor.depth * (1.3 + 0.2 * (row % 6));
  return across.map((x) => [x, level]);
}
