// Layers as Plotly traces, for a paused frame: they give hover and picture export.
import { rounded, variableName } from "../format.js";

const MOST_LISTED_VARIABLES = 8;

export function traces2d(layers, problem, type) {
  return layers.map((layer) => ({
    type,
    x: layer.x,
    y: layer.y,
    ...common(layer, problem),
    ...(layer.text && {
      mode: "text",
      text: layer.text,
      textposition: "top center",
      textfont: { color: layer.colour, size: 16, weight: "bold" },
    }),
    ...(layer.fill && { fill: "toself", fillcolor: withOpacity(layer.colour, layer.fill) }),
  }));
}

export function traces3d(layers, problem, { within }) {
  const marks = layers.filter((layer) => layer.kind === "marks");
  const lowest = problem.optima?.values[0] ?? 0;
  return marks.map((layer) => {
    const trace = common(layer, problem);
    const symbol = layer.symbol.replace("x-thin-open", "x");
    return {
      ...trace,
      type: "scatter3d",
      x: layer.x,
      y: layer.y,
      z: layer.rows.map((row) => within(layer.source.values?.[row] ?? lowest)),
      marker: { ...trace.marker, symbol, size: layer.size * (symbol === "x" ? 0.3 : 0.55) },
    };
  });
}

/** @returns {Record<string, any>} */
function common(layer, problem) {
  const { name, kind, colour: color, symbol, size, outline, width, dash, opacity, source } = layer;
  const line = { color: outline ?? color, width: width ?? 0 };
  return {
    name,
    opacity,
    ...(kind === "marks"
      ? { mode: "markers", marker: { color, symbol, size, line } }
      : { mode: "lines", line: { ...line, color, simplify: false, ...(dash && { dash: dash.map((length) => `${length}px`).join() }) } }),
    hoverinfo: source ? "text" : "skip",
    hovertext: source && hoverTexts(layer, problem),
  };
}

function hoverTexts({ name, source: { points, values, clusters, chances, steps, numberPrefix }, rows }, problem) {
  const { d } = problem;
  const names = problem.bounds.slice(0, MOST_LISTED_VARIABLES).map((_, a) => variableName(problem, a));
  const own = (drawn, axis) => (problem.log[axis] ? 10 ** drawn : drawn);
  let previous, text;
  return rows.map((row) => {
    if (row === previous) return text;
    previous = row;
    text = `<b>${name}${clusters ? (clusters[row] < 0 ? ", noise" : `, cluster ${clusters[row] + 1}`) : ""}</b>`;
    if (numberPrefix) text += `<br>${numberPrefix}${row + 1}`;
    names.forEach((variable, axis) => (text += `<br>${variable} = ${rounded(own(points[row * d + axis], axis), 7)}`));
    if (d > names.length) text += "<br>…";
    if (values) text += `<br>f = ${rounded(values[row], 7)}`;
    if (chances) text += `<br>Chance: ${rounded(100 * chances[row], 2)} %`;
    if (steps) text += `<br>From generation ${steps[row]}`;
    return text;
  });
}

const withOpacity = (hex, opacity) => hex + Math.round(255 * opacity).toString(16).padStart(2, "0");
