// A display list of layers. Both the canvas and Plotly draw from it, so that the two look alike.
//
// A layer has one colour and is "marks", "lines", "areas" or "text". NaN separates its lines and areas.
// A layer of points also carries their `rows` in its `source`, for hover.

const MOST_VERTICES = { moving: 6000, still: 130000 }; // of the lines in parallel coordinates

export class Drawing {
  // `scale` fits the marks to the picture: smaller on a phone, larger on a projector.
  constructor(view, problem, moving, scale) {
    this.view = view;
    this.problem = problem;
    this.moving = moving;
    this.scale = scale;
    this.layers = [];
    this.drawnPoints = 0;
    this.drawnNoise = 0;
  }

  // A function from a colour to this style's layer of that colour.
  layersByColour(style) {
    const layers = new Map();
    let latest; // neighbouring rows mostly share a colour
    return (colour) => {
      if (colour === latest?.colour) return latest;
      if (!layers.has(colour)) {
        layers.set(colour, { opacity: 1, ...style, colour, x: [], y: [], rows: [] });
        this.layers.push(layers.get(colour));
      }
      return (latest = layers.get(colour));
    };
  }

  shapes(items, colourOf, style, outlineOf) {
    const layerOf = this.layersByColour({ kind: "lines", ...style });
    for (const item of items) {
      const layer = layerOf(colourOf(item));
      for (const [x, y] of [...outlineOf(item), [NaN, NaN]]) {
        layer.x.push(x);
        layer.y.push(y);
      }
    }
  }

  // Returns how many of the rows it drew.
  marks(source, rows, colourOf, style) {
    if (!this.view.place) return this.paths(source, rows, colourOf, style);
    const { place, floor } = this.view;
    const size = style.size > 4 ? Math.max(4.5, style.size * this.scale) : style.size;
    const layerOf = this.layersByColour({ kind: "marks", source, ...style, size });
    // A point with no value is drawn in a strip below the curve, jittered so that points do not overlap.
    const waiting = (row) => floor && floor.level + floor.depth * 2 * (style.isPoint ? ((row * 0.618) % 1) - 0.5 : 0);
    for (const row of rows) {
      const layer = layerOf(colourOf(row));
      const spot = place(source.points, row, source.values?.[row] ?? NaN);
      layer.x.push(spot[0]);
      layer.y.push(Number.isNaN(spot[1]) ? waiting(row) : spot[1]);
      layer.rows.push(row);
    }
    return rows.length;
  }

  // In parallel coordinates a point is a line across all axes.
  paths(source, rows, colourOf, style) {
    const { d } = this.problem;
    const step = Math.ceil((rows.length * d) / MOST_VERTICES[this.moving ? "moving" : "still"]);
    const kept = rows.filter((_, index) => index % step === 0);
    const opacity = (style.opacity ?? 1) * (style.isPoint ? 0.14 : 0.8);
    const layerOf = this.layersByColour({ ...style, kind: "lines", source, width: 1, opacity });
    for (const row of kept) {
      const layer = layerOf(colourOf(row));
      for (let axis = 0; axis <= d; axis++) {
        layer.x.push(axis < d ? axis : NaN);
        layer.y.push(axis < d ? this.view.height(source.points[row * d + axis], axis) : NaN);
        layer.rows.push(row);
      }
    }
    return kept.length;
  }
}
