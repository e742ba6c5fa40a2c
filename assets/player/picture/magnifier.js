// A magnified view of one cluster. It spans a few times the bang's reach, so it zooms in as the bang narrows. Its place
// in the layout, the dock, stays reserved while it is closed.
import { count, rounded, setChanged, variableName } from "../format.js";
import { clearCanvas, paintLayers, toPixels } from "./canvas.js";
import { buildLayers } from "./layers.js";
import { dockFor } from "./dock.js";
import { paintLandscape } from "./terrain.js";
import { magnifiedView, extent, ranked } from "./views.js";

// A bang with a shorter reach is hidden by the marks, so the magnifier opens.
const UNREADABLE_PIXELS = 11;
const REACHES = 4.6; // the lens is at least this many reaches wide and high
const LEAST_REACH = 1e-12; // of the coordinates' size. A schedule may go on to 0, but the lens must keep a width
const LEAST_ZOOM = 2;
const LENS_POSITION = 0.65; // where the lens is, as a share of the picture's width and height
const RING_PIXELS = 17;
const MOST_BAR_PIXELS = 120;
const TILE = { margin: 1.3, leastShare: 0.4, pixels: 560 }; // the contours fetched for the lens

/** It is for one run, on a curve or a map. */
export const canMagnify = (feed, view) => Boolean(feed.outline.magnifier) && feed.panels.length === 1 && ["curve", "map"].includes(view.kind);

const coordinatesOf = (points, row, d) => Array.from(points.subarray(row * d, row * d + d));

// Of the optima with a centre in their valley, the nearest to the lens, so that the line to it is short.
function optimumNearestLens({ d, optima }, axes, ranges, held) {
  let [nearest, least] = [-1, Infinity];
  held.forEach((isHeld, row) => {
    const offsets = axes.map((axis, side) => (optima.x[row * d + axis] - ranges[side][0]) / (ranges[side][1] - ranges[side][0]) - LENS_POSITION);
    if (isHeld && Math.hypot(...offsets) < least) [nearest, least] = [row, Math.hypot(...offsets)];
  });
  return nearest;
}

export class Magnifier {
  /** The landscape under the lens; and the one to request, if that no longer covers it. */
  tile = null;
  wanted = null;
  /** @type {number[] | null} The last position of the magnified cluster. */
  anchor = null;
  /** Whether the user chose the cluster by its centre; and the last centre and optimum chosen. */
  isOnCentre = false;
  chosen = { centre: null, followed: null };
  /** @type {import("./dock.js").Dock | null} */
  dock = null;
  isOpen = false;
  /** Whether it would open automatically, had the user not opened or closed it. */
  isDue = false;
  problem = null;
  mainView = null;

  constructor(element) {
    this.element = element;
    this.home = element.parentElement;
    this.lens = element.querySelector(".kb-lens");
    this.canvas = element.querySelector("canvas");
    this.button = element.querySelector("button");
  }

  /** Position the dock. That depends on neither the frame nor the zoom, so nothing moves as it opens. */
  placeDock({ feed, view }, picture, size, margin) {
    const isStacked = getComputedStyle(picture).getPropertyValue("--is-stacked") === "1";
    const dock = (this.dock = canMagnify(feed, view) ? dockFor(size, margin, view.wholeAspect, isStacked) : null);
    setChanged(this.element, { hidden: !dock });
    if (!dock) return void Object.assign(this, { isOpen: false, wanted: null });
    const parent = dock.side === "apart" ? this.home : picture;
    if (this.element.parentElement !== parent) parent.append(this.element);
    setChanged(this.element.dataset, { side: dock.side });
    for (const name of ["left", "top", "width", "height"]) this.element.style[name] = `${dock[name]}px`;
  }

  /** Decide whether it is open for that shot, and where it looks. */
  aim(shot, viewport) {
    const { frame, problem, view, feed, magnified, preview } = shot;
    this.wanted = null;
    // While the landscape is being changed, the last picture stays, paler.
    setChanged(this.element.dataset, { stale: String(Boolean(preview)) });
    if (!this.dock || (preview && this.isOpen)) return;
    if (problem !== this.problem) Object.assign(this, { problem, anchor: null, isOnCentre: false });
    if (view !== this.mainView) Object.assign(this, { mainView: view, tile: null });
    const source = feed.outline.magnifier;
    const hasParents = frame?.[source.points].length > 0;
    const [from, to] = viewport.x.range;
    const isTiny = hasParents && (frame[source.reach][view.axes[0]] * viewport.x.length) / (to - from) < UNREADABLE_PIXELS;
    this.isDue = isTiny && !shot.isHurried;
    this.isOpen = Boolean(frame) && (magnified ?? this.isDue);
    setChanged(this.lens, { hidden: !this.isOpen });
    setChanged(this.element.dataset, { state: this.isOpen ? "open" : isTiny || magnified === false ? "closed" : "waiting" });
    setChanged(this.button, this.isOpen ? { textContent: "×", ariaLabel: "Close the magnifier" } : { textContent: "Magnify", ariaLabel: null });
    this.applyChoice(shot);
    if (!this.isOpen) return;
    const reach = problem.bounds.map((ends, axis) => Math.max(frame[source.reach][axis], LEAST_REACH * Math.max(...ends.map(Math.abs))));
    const middle = this.findCluster(shot, hasParents ? frame[source.points] : frame.centres, hasParents ? frame.parentValues : frame.bestValues, reach);
    this.window = this.windowAround(middle, reach, viewport);
    this.view = magnifiedView(problem, view, this.window, view.floor && this.valuesInside(frame));
    this.viewport = viewport;
    this.spot = view.place(middle, 0, view.floor ? this.view.best : NaN).map((at, side) => toPixels(viewport)[side](at));
    if (source.hasContours && problem.d <= 2) this.wanted = this.wantedTile();
  }

  // The ranges that the lens shows. If the main map has equal scales on both axes, so does the lens.
  windowAround(middle, reach, { x, y }) {
    const { mainView: { axes, aspect, units }, dock } = this;
    const lengths = [dock.width, dock.height];
    const perPixel = axes.map((axis, side) => {
      const { range, length } = [x, y][side];
      return Math.min((REACHES * reach[axis]) / lengths[side], (range[1] - range[0]) / length / LEAST_ZOOM);
    });
    const coarsest = aspect && Math.max(...perPixel.map((step, side) => step / units[side]));
    return axes.map((axis, side) => {
      const half = ((aspect ? coarsest * units[side] : perPixel[side]) * lengths[side]) / 2;
      return [middle[axis] - half, middle[axis] + half];
    });
  }

  // The more recent choice wins. A centre's highlight ends with the step, but the lens stays on its cluster.
  applyChoice({ frame, problem: { d }, focus, followed, place }) {
    const [before, centre] = [this.chosen, focus?.isPinned ? focus : null];
    const isLetGo = !centre && before.centre?.place === place;
    this.chosen = { centre, followed };
    if (followed !== before.followed || isLetGo) this.isOnCentre = false;
    else if (centre && centre !== before.centre) {
      this.isOnCentre = true;
      this.anchor = coordinatesOf(frame[centre.points], centre.row, d);
    }
  }

  // The point to centre on: the chosen centre; else an optimum that its cluster surrounds, since an optimum does not
  // move; else the nearest cluster's centre.
  findCluster({ frame, problem, camera, view, followed }, centres, values, reach) {
    if (this.isOnCentre && this.chosen.centre) return this.anchor;
    const { d, optima } = problem;
    const optimum = this.isOnCentre ? -1 : (followed ?? optimumNearestLens(problem, view.axes, camera.zoom ?? view.ranges, frame.held));
    if (optimum >= 0) this.anchor = coordinatesOf(optima.x, optimum, d);
    if (!this.anchor) {
      const { costs, sorted } = ranked(values, problem.maximize);
      this.anchor = coordinatesOf(centres, Math.max(0, costs.indexOf(sorted[0])), d);
    }
    let [nearest, least] = [0, Infinity];
    for (let row = 0; row < centres.length / d; row++) {
      let reaches = 0;
      for (let axis = 0; axis < d; axis++) reaches = Math.max(reaches, Math.abs(centres[row * d + axis] - this.anchor[axis]) / reach[axis]);
      if (reaches < least) [nearest, least] = [row, reaches];
    }
    if (optimum < 0 || (frame.held[optimum] && least > 1)) this.anchor = coordinatesOf(centres, nearest, d);
    return this.anchor;
  }

  valuesInside({ points, values }) {
    const [[low, high]] = this.window;
    return extent(values.filter((_, row) => low <= points[row] && points[row] <= high));
  }

  wantedTile() {
    const { axes } = this.view;
    const within = (margin) =>
      this.window.map(([low, high], side) => {
        const [least, most] = this.problem.bounds[axes[side]];
        const more = ((high - low) * (margin - 1)) / 2;
        return [Math.max(least, low - more), Math.min(most, high + more)];
      });
    const serves = within(1).every(([low, high], side) => {
      const [least, most] = this.tile?.window[side] ?? [];
      return least <= low && high <= most && high - low > TILE.leastShare * (most - least);
    });
    const window = within(TILE.margin);
    return serves || window.some(([low, high]) => !(low < high)) ? null : { axes, window, isCoarse: true };
  }

  /** `ctx` is the main picture's context, and `shot` what it shows, perhaps in mid-animation. */
  paint(ctx, shot, scale) {
    if (!this.isOpen) return;
    this.paintPointer(ctx, shot.theme);
    const own = clearCanvas(this.canvas, this.dock);
    if (own) this.paintLens(own, shot, scale);
  }

  paintLens(ctx, shot, scale) {
    const { theme } = shot;
    const { width, height } = this.dock;
    const [across, up] = this.view.ranges;
    const lens = { width, height, x: { range: across, start: 0, length: width }, y: { range: up, start: 0, length: height } };
    ctx.fillStyle = theme.paper;
    ctx.fillRect(0, 0, width, height);
    const { layers } = buildLayers({ ...shot, view: this.view, isMagnified: true }, Math.max(0.8, scale));
    paintLayers(ctx, lens, layers, () => this.tile && paintLandscape(ctx, lens, this.tile, theme, this.problem.maximize, TILE.pixels));
    Object.assign(ctx, { strokeStyle: theme.accent, lineWidth: 1.5 });
    ctx.strokeRect(0.75, 0.75, width - 1.5, height - 1.5);
    this.paintScale(ctx, theme, scale);
  }

  // A ring around the magnified cluster, joined to the lens by a line unless that would cross an optimum.
  paintPointer(ctx, theme) {
    const { side, left, top, height } = this.dock;
    const [x, y] = this.spot;
    const isOnShow = [this.viewport.x, this.viewport.y].every(({ start, length }, axis) => Math.abs(this.spot[axis] - start - length / 2) <= length / 2 + 1);
    if (!isOnShow) return;
    const end = [left, Math.min(top + height, Math.max(top, y))];
    const angle = Math.atan2(end[1] - y, end[0] - x);
    Object.assign(ctx, { strokeStyle: theme.accent, lineWidth: 1.5 });
    ctx.beginPath();
    ctx.arc(x, y, RING_PIXELS, angle, angle + 2 * Math.PI);
    if (side === "beside" && !this.crossesAnOptimum(angle)) ctx.lineTo(...end);
    ctx.stroke();
  }

  crossesAnOptimum(angle) {
    const { problem: { optima }, mainView, viewport, spot } = this;
    const scales = toPixels(viewport);
    return optima?.values.some((_, row) => {
      const [x, y] = mainView.place(optima.x, row).map((at, side) => scales[side](at) - spot[side]);
      const [along, aside] = [x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle)];
      return along > RING_PIXELS && Math.abs(aside) < RING_PIXELS;
    });
  }

  paintScale(ctx, theme, scale) {
    const { problem, view, viewport: { x }, dock: { width, height } } = this;
    const [[low, high]] = this.window;
    const longest = (high - low) * Math.min(1 / 3, MOST_BAR_PIXELS / width);
    const decade = 10 ** Math.floor(Math.log10(longest));
    const length = decade * [5, 2, 1].find((factor) => factor * decade <= longest);
    const along = view.axes.length > 1 && !this.mainView.aspect ? ` in ${variableName(problem, view.axes[0])}` : "";
    const label = `${rounded(length)}${problem.log[view.axes[0]] ? " decades" : ""}${along}`;
    const zoom = ((x.range[1] - x.range[0]) / x.length) * (width / (high - low));
    const size = 14 * Math.max(1, scale);
    Object.assign(ctx, { font: `600 ${size}px ${theme.font}`, fillStyle: theme.ink, textAlign: "left" });
    ctx.fillText(`× ${count(Number(zoom.toPrecision(2)))}`, 8, size + 4);
    ctx.fillText(label, 8, height - 16);
    ctx.fillRect(8, height - 11, (length / (high - low)) * width, 3);
    if (this.lens.dataset.bar !== label) {
      this.lens.dataset.bar = label;
      this.lens.ariaLabel = `Magnifier on one crowd. Its scale bar is ${label} long.`;
    }
  }
}
