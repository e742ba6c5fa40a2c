// Turns a frame into layers of marks and shapes.
import { voronoiCell } from "./cells.js";
import { Drawing } from "./drawing.js";
import { convexHull } from "./hull.js";
import { extent, ranked } from "./views.js";

const MOST_HULLS = 250; // more outlines than this would blur into grey
const MOST_CELLS = 500; // the cells cost the square of their number
const OUT_OF_FOCUS = 0.13; // of its usual opacity
const MAGNIFIED_STOPS = 4; // of a trail in the magnifier, where more would be a tangle
const RING_SIDES = 48;
const WEIGHTED_SIZE = { least: 2, most: 26 }; // the sizes of marks whose area shows a probability
const SEAM_SPAN = 0.7; // of the period: a cluster that seems wider is taken to cross the seam

function indices(count) {
  const all = new Array(count);
  for (let index = 0; index < count; index++) all[index] = index;
  return all;
}

const DRAWERS = { marks: drawMarks, boxes: drawBoxes, hulls: drawHulls, cells: drawCells, failure: drawFailure };

/** Draw the `layers` that the outline lists for a phase; `kbbbc_core/player/layers.py` has their form. */
export function buildLayers(shot, scale) {
  const { frame, layers, view, problem, shown, moving, focus } = shot;
  const drawing = new Drawing(view, problem, moving, scale);
  const draw = (layers, shot) => {
    for (const layer of layers) {
      if (!layer.toggle || shown[layer.toggle]) DRAWERS[layer.kind](drawing, layer, shot);
    }
  };
  draw(frame ? layers : [], shot);
  if (focus) {
    const { drawnPoints } = drawing;
    for (const layer of drawing.layers) layer.opacity *= OUT_OF_FOCUS;
    draw(focus.layers, { ...shot, only: focus.row });
    drawing.drawnPoints = drawnPoints;
  }
  if (shown.optima && problem.optima) drawOptima(drawing, shot);
  if (frame && shot.trail && view.place) drawTrail(drawing, shot);
  return drawing;
}

// The rows of a layer to draw: in the magnifier only the nearby ones, in a highlight only one centre's.
// Noise belongs to no centre, and has a layer of its own.
function rowsOf(layer, { frame, problem, view, only }) {
  const [points, owners] = [frame[layer.points], frame[layer.by]];
  const rows = [];
  for (let row = frame[layer.start] ?? 0; row < points.length / problem.d; row++) {
    const owner = owners ? owners[row] : row;
    const isOwn = only === undefined ? owner < 0 === Boolean(layer.isNoise) : owner === only;
    if (isOwn && (!view.contains || view.contains(points, row))) rows.push(row);
  }
  return rows;
}

// A function from a row of the layer to its colour.
function colouring({ colours, by, values }, { frame, problem, theme }) {
  if (!colours) return () => theme.ink;
  if (colours === "rank") return colourByRank(frame[values], problem.maximize, theme.ranks);
  const [numbers, owners] = [frame[colours], frame[by]];
  return (row) => theme.clusters[numbers[owners ? owners[row] : row]] ?? theme.neutral;
}

function drawMarks(drawing, layer, shot) {
  const { frame, problem, theme, isMagnified } = shot;
  const { name, symbol, isNoise, opacity = 1 } = layer;
  const rows = rowsOf(layer, shot);
  const clusters = layer.clusters === "rows" ? indices(frame[layer.points].length / problem.d) : frame[layer.clusters];
  const source = { points: frame[layer.points], values: frame[layer.values], clusters, chances: frame[layer.weights] };
  const centres = isMagnified ? 0 : frame.centres.length / problem.d;
  const large = centres > 200 ? 7 : centres > 60 ? 10 : 14;
  const size = {
    dot: { size: markSize(isMagnified ? 8 * rows.length : frame.total) },
    small: { size: large * 0.7, width: 1.4 },
    large: { size: large, outline: theme.ink, width: large / 11 },
    halo: { size: large * 2.2, width: 2.5 },
  }[layer.size];
  const style = { name, symbol, opacity, isPoint: symbol === "circle" || isNoise, ...size, ...(isNoise && { width: 1, size: 0.75 * size.size }) };
  const groups = source.chances ? bySize(rows, source.chances, style.size) : [[style.size, rows]];
  let drawn = 0;
  for (const [size, group] of groups) drawn += drawing.marks(source, group, colouring(layer, shot), { ...style, size });
  if (layer.size === "dot") drawing[isNoise ? "drawnNoise" : "drawnPoints"] = drawn;
}

// Group the rows by mark size, with the area in proportion to the share. An even share has the `usual` size.
function bySize(rows, shares, usual) {
  const groups = new Map();
  for (const row of rows) {
    const size = Math.min(WEIGHTED_SIZE.most, Math.max(WEIGHTED_SIZE.least, Math.round(usual * Math.sqrt(shares[row] * shares.length))));
    (groups.get(size) ?? groups.set(size, []).get(size)).push(row);
  }
  return groups;
}

function drawBoxes(drawing, layer, shot) {
  const { frame } = shot;
  if (!drawing.view.axes) return;
  const rows = rowsOf(layer, shot);
  const style = { name: layer.name, width: rows.length > 1 ? 1.2 : 2, opacity: rows.length > 60 ? 0.3 : 0.7, dash: layer.isDashed ? [5, 4] : undefined };
  drawing.shapes(rows, colouring(layer, shot), style, (row) => {
    const outline = layer.isRound && !drawing.view.floor ? ringOutline : boxOutline;
    return outline(drawing, frame[layer.points], frame[layer.reach], row);
  });
}

// On a curve the cells are upright bands.
function drawCells(drawing, layer, shot) {
  const { view, problem } = drawing;
  const points = shot.frame[layer.points];
  const rows = indices(points.length / problem.d);
  if (!view.axes || (!view.contains && rows.length > MOST_CELLS)) return;
  const sites = rows.map((row) => (view.floor ? [points[row], 0] : view.place(points, row)));
  const [across, up = view.ranges[1]] = view.axes.map((axis) => problem.bounds[axis]);
  const style = { name: layer.name, kind: "areas", width: 1.2, opacity: 0.8, fill: 0.13 };
  const corners = rectangle(across, up).slice(1);
  drawing.shapes(rowsOf(layer, shot), colouring(layer, shot), style, (row) => voronoiCell(sites, row, corners, view.units ?? [1, 1]));
}

function drawHulls(drawing, layer, shot) {
  const { view } = drawing;
  const { frame, only, isMagnified } = shot;
  const isHaze = frame.colours.length > MOST_HULLS && !view.floor && !isMagnified && only === undefined;
  if (!view.place || isHaze) return;
  const members = Array.from(frame.colours, () => []);
  for (const row of rowsOf({ points: layer.points, by: "labels" }, shot)) members[frame.labels[row]].push(view.place(frame[layer.points], row, 0));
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
  if (!marked || !view.place || view.contains) return;
  const { merged, split } = JSON.parse(marked);
  for (const [name, clusters, colour] of [["merged", [merged], theme.bad], ["split", split, theme.accent]]) {
    const rows = indices(frame.labels.length).filter((row) => clusters.includes(frame.labels[row]));
    if (!rows.length) continue; // no cluster is to blame if the optimum was taken for noise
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

// The path that the centre has taken is bold, and the rest of its path is faint.
function drawTrail(drawing, { frame, trail, theme, isMagnified }) {
  const { steps, points, values } = trail;
  const come = steps.filter((step) => step <= frame.index).length;
  const parts = [
    { name: "Trail to come", rows: isMagnified ? [] : indices(steps.length).slice(Math.max(0, come - 1)), opacity: 0.3 },
    { name: "Trail", rows: indices(come).slice(isMagnified ? -MAGNIFIED_STOPS : 0), opacity: 0.9 },
  ];
  for (const { name, rows, opacity } of parts) {
    drawing.shapes([0], () => theme.ink, { name: `${name}, line`, width: 2, opacity }, () => rows.map((row) => drawing.view.place(points, row, values[row])));
    drawing.marks({ points, values, steps }, rows, () => theme.ink, { name, symbol: "circle", size: 6, opacity });
  }
}

function drawOptima(drawing, { frame, theme, isMagnified }) {
  const { x: points, values, numberPrefix } = drawing.problem.optima;
  const size = isMagnified || values.length <= 40 ? 24 : values.length > 200 ? 11 : 15;
  const rows = indices(values.length).filter((row) => drawing.view.contains?.(points, row) ?? true);
  // Races and searches send only `held`, which then means found. A run also sends `found`, and its `held` says which
  // valleys have a centre.
  const found = (row) => (frame?.found ?? frame?.held)?.[row];
  const source = { points, values, numberPrefix };
  const ring = { name: "Optimum, found", symbol: "circle-open", size, width: size / 10 };
  drawing.marks(source, rows.filter(found), () => theme.ink, ring);
  const others = rows.filter((row) => !found(row));
  const faint = { ...ring, name: "Optimum, not found yet", width: 1, opacity: 0.6 };
  drawing.marks(source, others.filter((row) => frame?.held[row]), () => theme.ink, faint);
  const cross = { name: frame?.found ? "Optimum, lost or not reached" : "Optimum, not found", symbol: "x-thin-open", size: size * 0.5, width: size / 8 };
  drawing.marks(source, others.filter((row) => !frame?.held[row]), () => theme.bad, cross);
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

function ringOutline({ view }, centres, radii, row) {
  const middle = view.place(centres, row);
  return indices(RING_SIDES + 1).map((corner) => [Math.cos, Math.sin].map((wave, side) => middle[side] + radii[view.axes[side]] * wave((2 * Math.PI * corner) / RING_SIDES)));
}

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
