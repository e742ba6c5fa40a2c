// Paints layers on a canvas over Plotly's axes: far faster than traces, so it carries all motion.

const MANY = 24; // marks in one layer
const TINY = 4; // at this size a square passes for a dot, and costs a fraction

// Each matches the Plotly symbol of that name, for radius r.
const SYMBOLS = {
  circle(pen, x, y, r) {
    pen.moveTo(x + r, y);
    pen.arc(x, y, r, 0, 2 * Math.PI);
  },
  square(pen, x, y, r) {
    pen.rect(x - r, y - r, 2 * r, 2 * r);
  },
  diamond(pen, x, y, r) {
    pen.moveTo(x + 1.3 * r, y);
    pen.lineTo(x, y + 1.3 * r);
    pen.lineTo(x - 1.3 * r, y);
    pen.lineTo(x, y - 1.3 * r);
    pen.closePath();
  },
  "x-thin"(pen, x, y, r) {
    pen.moveTo(x - r, y - r);
    pen.lineTo(x + r, y + r);
    pen.moveTo(x - r, y + r);
    pen.lineTo(x + r, y - r);
  },
};

export function paint(canvas, plot, layers) {
  const { width, height, xaxis, yaxis } = plot._fullLayout;
  const ratio = window.devicePixelRatio;
  const pixels = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) {
    [canvas.width, canvas.height] = pixels;
  }
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(ratio, ratio);
  pen.rect(xaxis._offset, yaxis._offset, xaxis._length, yaxis._length);
  pen.clip();
  const toX = scale(xaxis.range, xaxis._offset, xaxis._length);
  const toY = scale(yaxis.range, yaxis._offset + yaxis._length, -yaxis._length);
  const dust = layers.filter(isDust);
  for (const layer of layers) {
    if (layer === dust[0]) paintDust(pen, dust, toX, toY);
    if (isDust(layer)) continue;
    pen.globalAlpha = layer.opacity;
    dip(pen, layer);
    ({ marks: paintMarks, text: paintText }[layer.kind] ?? paintShapes)(pen, layer, toX, toY);
  }
}

const isDust = ({ kind, symbol, size }) => kind === "marks" && symbol === "circle" && size <= TINY;

let sheet; // one for all stages: it is used up within a call

// Thousands of tiny dots, written straight into pixels: a draw call each would halve the frame rate.
function paintDust(pen, layers, toX, toY) {
  const { width, height } = pen.canvas;
  const ratio = window.devicePixelRatio;
  if (sheet?.image.width !== width || sheet.image.height !== height) {
    const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    sheet = { image: new ImageData(width, height), context };
  }
  const pixels = new Uint32Array(sheet.image.data.buffer).fill(0);
  for (const { x, y, size, colour } of layers) {
    const bytes = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    const [pixel] = new Uint32Array(Uint8Array.of(...bytes, 255).buffer);
    const side = Math.round(size * ratio * 0.886); // the dot's area
    for (let i = 0; i < x.length; i++) {
      const left = Math.round(toX(x[i]) * ratio - side / 2);
      const top = Math.round(toY(y[i]) * ratio - side / 2);
      if (!(left >= 0 && top >= 0 && left + side <= width && top + side <= height)) continue;
      for (let row = top; row < top + side; row++) {
        for (let column = left; column < left + side; column++) pixels[row * width + column] = pixel;
      }
    }
  }
  sheet.context.putImageData(sheet.image, 0, 0);
  pen.globalAlpha = layers[0].opacity;
  pen.drawImage(sheet.context.canvas, 0, 0, width / ratio, height / ratio);
}

const scale = ([from, to], start, length) => (value) => start + ((value - from) / (to - from)) * length;

function paintMarks(pen, layer, toX, toY) {
  const { x, y } = layer;
  if (x.length < MANY) {
    for (let i = 0; i < x.length; i++) paintMark(pen, layer, toX(x[i]), toY(y[i]));
    return;
  }
  // Many marks are copies of one stamp on whole device pixels, which leaves no edges to smooth.
  const ratio = window.devicePixelRatio;
  const stamp = stampOf(layer, ratio);
  const corner = (position) => Math.round(position * ratio - stamp.width / 2);
  pen.save();
  pen.resetTransform();
  for (let i = 0; i < x.length; i++) pen.drawImage(stamp, corner(toX(x[i])), corner(toY(y[i])));
  pen.restore();
}

const stamps = new Map();

function stampOf(layer, ratio) {
  const key = [layer.symbol, layer.size, layer.colour, layer.outline, ratio].join();
  if (!stamps.has(key)) {
    const side = Math.ceil((1.3 * layer.size + 3) * ratio);
    const stamp = new OffscreenCanvas(side, side);
    const pen = stamp.getContext("2d");
    pen.scale(ratio, ratio);
    dip(pen, layer);
    paintMark(pen, layer, side / ratio / 2, side / ratio / 2);
    stamps.set(key, stamp.transferToImageBitmap());
  }
  return stamps.get(key);
}

function dip(pen, { colour, outline, width }) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: outline ?? colour, lineWidth: width ?? 1 });
}

function paintMark(pen, { symbol, size, outline }, x, y) {
  const open = symbol.endsWith("-open");
  pen.beginPath();
  SYMBOLS[symbol.replace("-open", "")](pen, x, y, size / 2);
  if (!open) pen.fill();
  if (open || outline) pen.stroke();
}

function paintText(pen, { x, y, text }, toX, toY) {
  pen.font = `bold 16px ${getComputedStyle(pen.canvas).fontFamily}`;
  pen.textAlign = "center";
  pen.fillText(text, toX(x[0]), toY(y[0]) - 4);
}

function paintShapes(pen, { x, y, fill, opacity }, toX, toY) {
  pen.beginPath();
  for (let i = 0; i < x.length; i++) {
    if (!Number.isNaN(x[i])) {
      pen.lineTo(toX(x[i]), toY(y[i]));
      continue;
    }
    if (fill) {
      pen.globalAlpha = opacity * fill;
      pen.fill();
      pen.globalAlpha = opacity;
    }
    pen.stroke();
    pen.beginPath();
  }
}
