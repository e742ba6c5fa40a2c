// One panel's picture. Each change is painted on a canvas at once. When the player is idle, Plotly traces replace that,
// since they give hover labels.
import { clearCanvas, paintLayers } from "./canvas.js";
import { setChanged } from "../format.js";
import { buildLayers } from "./layers.js";
import { hasWebGl, library } from "../library.js";
import { Motion } from "./motion.js";
import { fittedMargin } from "./dock.js";
import { contourImage, curveTrace, infeasibleSpans, paintLandscape, surfaceTrace } from "./terrain.js";
import { axisStyle, baseLayout } from "../theme.js";
import { traces2d, traces3d } from "./traces.js";

// Longer for many points, whose traces block the page while they build.
const REST_MILLISECONDS = { few: 120, many: 700 };
const PREVIEW_PIXELS = 420; // the resolution of the contours while a landscape is edited
const RAMP_PIXELS = 170;
const MOST_SVG_POINTS = 3000;

const PLOT_CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  showTips: false,
  doubleClick: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"]],
};

export class Stage {
  /** Only the first stage has the `magnifier`. */
  constructor(element, magnifier, onZoom) {
    this.element = element;
    this.plot = element.querySelector(".kb-plot");
    this.canvas = element.querySelector("canvas");
    this.onZoom = onZoom;
    this.magnifier = magnifier;
    this.scale = 1;
    this.resizes = new ResizeObserver(([{ contentRect }]) => {
      this.scale = Math.min(element.closest("[data-presenting=true]") ? 1.7 : 1.25, Math.max(0.65, contentRect.width / 680));
      if (this.shot && contentRect.width) this.show({ ...this.shot }, { resized: true });
    });
    this.resizes.observe(this.plot);
    this.plot.addEventListener("pointerdown", () => this.holdUntilReleased());
  }

  // A drag may end anywhere on the page.
  holdUntilReleased() {
    const pressing = new AbortController();
    const release = () => {
      Object.assign(this, { isPressed: false, panned: null });
      pressing.abort();
    };
    this.isPressed = true;
    for (const end of ["pointerup", "pointercancel", "contextmenu"]) window.addEventListener(end, release, { capture: true, signal: pressing.signal });
  }

  /**
   * A shot holds everything that decides the picture: frame, layers, camera, view, theme, and so on.
   * With `acts`, the change from the previous shot is animated, within `mostMilliseconds`.
   */
  show(shot, { resized = false, acts = null, mostMilliseconds = Infinity } = {}) {
    const before = this.shot ?? {};
    if (!resized && Object.keys(shot).every((key) => shot[key] === before[key])) return;
    const previous = this.still?.frame;
    this.shot = shot;
    if (!shot.frame || shot.feed !== before.feed) this.framedAt = undefined;
    if (shot.frame) this.framedAt ??= performance.now(); // when this run first had a picture
    this.still = shot.moment ? { ...shot, frame: { ...shot.frame, ...shot.moment } } : shot;
    if (shot.place !== before.place) {
      const { frame, problem } = this.still;
      const moves = acts && previous && Motion.suits(acts, previous, frame);
      this.motion = moves ? new Motion(acts, previous, frame, problem, mostMilliseconds, performance.now()) : null;
    }
    this.drawing = buildLayers(this.still, this.scale);
    if (["layers", "view", "theme"].some((key) => shot[key] !== before[key])) this.showRamp();
    clearTimeout(this.restTimer);
    cancelAnimationFrame(this.animation);
    const isNewLayout = resized || shot.view !== before.view || shot.theme !== before.theme || shot.feed.panels.length !== before.feed.panels.length;
    if (isNewLayout) this.magnifier?.placeDock(shot, this.plot.parentElement, this.size, this.marginFor(null));
    if (shot.view.kind === "surface") return this.drawSurface();
    setChanged(this.element.dataset, { drawn: "canvas" });
    if (isNewLayout) this.drawFlat([]);
    this.magnifier?.aim(shot, this.viewport);
    this.paintNow();
  }

  paintNow() {
    const { shot } = this;
    const midway = this.motion?.at(performance.now());
    this.paint(midway ? { ...this.still, ...midway, focus: null, moving: true } : this.still);
    setChanged(this.element.dataset, { moving: String(Boolean(midway)) });
    if (midway) return void (this.animation = requestAnimationFrame(() => this.paintNow()));
    this.motion = null;
    if (shot.moving || shot.isRecorded || shot.preview || (shot.frame && !shot.frame.exact)) return;
    this.restTimer = setTimeout(() => this.rest(), REST_MILLISECONDS[this.hasManyPoints ? "many" : "few"]);
  }

  // Once Plotly's traces have taken over, the canvas has only the magnifier's ring.
  paint(now = this.still) {
    const { viewport } = this;
    const ctx = clearCanvas(this.canvas, viewport);
    if (!ctx) return;
    if (now.preview) {
      return paintLayers(ctx, viewport, now.isAhead ? [] : this.drawing.layers, () => {
        ctx.fillStyle = now.theme.paper;
        ctx.fillRect(0, 0, viewport.width, viewport.height);
        paintLandscape(ctx, viewport, now.preview, now.theme, false, PREVIEW_PIXELS);
      });
    }
    if (this.element.dataset.drawn === "canvas") paintLayers(ctx, viewport, (now === this.still ? this.drawing : buildLayers(now, this.scale)).layers);
    this.magnifier?.paint(ctx, now, this.scale);
  }

  receiveTile(landscape) {
    const { magnifier, shot } = this;
    if (!magnifier.isOpen || shot.preview || String(landscape.axes) !== String(shot.view.axes)) return;
    magnifier.tile = landscape;
    magnifier.aim(shot, this.viewport);
    if (!this.motion) this.paint();
  }

  // The colour key: for the points if they are coloured by rank, else for the contours.
  showRamp() {
    const { layers, view, theme } = this.shot;
    const isRanked = layers.some((layer) => layer.colours === "rank");
    const ramp = this.element.querySelector(".kb-ramp");
    const shades = isRanked ? theme.ranks : theme.terrain.map((rgb) => `rgb(${rgb})`);
    ramp.hidden = !isRanked && view.kind !== "map";
    ramp.firstElementChild.style.background = `linear-gradient(90deg, ${shades})`;
  }

  get size() {
    return { width: this.plot.clientWidth, height: this.plot.clientHeight };
  }

  /** @returns {import("./canvas.js").Viewport} The axes' position, which follows from the fixed margins. */
  get viewport() {
    const { width, height, margin, xaxis, yaxis } = this.plot.layout;
    const [l, r, t, b] = [margin.l, margin.r, margin.t, margin.b].map(Math.round);
    const rangeOf = (name, { range }) => range.map((end, side) => this.panned?.[`${name}.range[${side}]`] ?? end);
    const x = { range: rangeOf("xaxis", xaxis), start: l, length: width - l - r };
    const y = { range: rangeOf("yaxis", yaxis), start: t, length: height - t - b };
    return { width, height, x, y };
  }

  // Text is larger on a projector.
  get textScale() {
    return Math.max(1, this.scale / 1.25);
  }

  get hasManyPoints() {
    return this.drawing.drawnPoints + this.drawing.drawnNoise > MOST_SVG_POINTS;
  }

  async rest() {
    const { shot } = this;
    // Redrawing would cancel a drag.
    if (this.isPressed) return (this.restTimer = setTimeout(() => this.rest(), 200));
    const type = this.hasManyPoints && shot.view.place && hasWebGl() ? "scattergl" : "scatter";
    await this.drawFlat(traces2d(this.drawing.layers, shot.problem, type));
    if (shot !== this.shot) return;
    this.element.dataset.drawn = "traces";
    this.paint();
  }

  drawFlat(traces) {
    const drawn = library.plotly.react(this.plot, this.flatFigure(traces));
    const { width, height, x, y } = this.viewport;
    // The key stands beside the axes if there is room, and else under their right end.
    const edge = Math.round(x.start + x.length);
    const { style } = this.element.querySelector(".kb-ramp");
    style.setProperty("--left", `${edge}px`);
    style.setProperty("--shift", width - edge < RAMP_PIXELS * this.textScale ? "-100%" : "12px");
    style.setProperty("--bottom", `${Math.round(height - y.start - y.length - this.marginFor(null).b)}px`);
    if (!this.listening) this.listen();
    return drawn;
  }

  flatFigure(traces, size = this.size) {
    const { camera, view, theme, problem, feed } = this.shot;
    const landscapes = view.axes ? [camera.whole, camera.detail].filter(Boolean) : [];
    const isCurve = view.kind === "curve";
    const [xaxis, yaxis] = (camera.zoom ?? view.ranges).map((range, side) => ({
      ...axisStyle(theme, view.titles[side], problem.log[view.axes?.[side]]),
      range: [...range],
      showgrid: view.kind !== "map",
      showline: view.kind === "map",
      mirror: true,
    }));
    if (view.ticks) Object.assign(xaxis, { tickvals: [...view.ticks.keys()], ticktext: view.ticks });
    if (this.isCramped(size)) yaxis.title.text = "";
    // A single picture is aligned left, which leaves room for the magnifier.
    const margin = fittedMargin(size, this.marginFor(camera.zoom, size), view.aspect, this.magnifier?.dock, feed.panels.length > 1);
    const layout = {
      ...baseLayout(theme, margin, 14 * this.textScale),
      ...size,
      xaxis,
      yaxis,
      hovermode: "closest",
      // On a phone a drag should scroll the page.
      dragmode: this.plot.layout?.dragmode ?? (matchMedia("(hover: none)").matches ? false : "zoom"),
      shapes: isCurve && landscapes.length ? infeasibleSpans(landscapes.at(-1), theme) : [],
      images: isCurve ? [] : landscapes.map((part) => contourImage(part, theme, problem.maximize)),
    };
    const backdrop = isCurve && landscapes.length ? [curveTrace(landscapes.at(-1), theme)] : [];
    return { data: [...backdrop, ...traces], layout, config: PLOT_CONFIG };
  }

  isCramped({ width }) {
    return this.shot.feed.panels.length > 3 && width < 300;
  }

  // Room for the axes' labels, which grow longer in a zoom.
  marginFor(zoom, size = this.size) {
    const farthest = Math.max(...(zoom ?? this.shot.view.ranges)[1].map(Math.abs));
    const left = farthest > 1e5 || farthest < 0.01 ? 88 : zoom ? 72 : this.isCramped(size) ? 30 : 52;
    return { l: Math.round(left * this.textScale), r: 8, t: 6, b: Math.round(42 * this.textScale) };
  }

  drawSurface() {
    const { camera, view, theme, problem } = this.shot;
    this.canvas.getContext("2d").reset();
    if (this.surface?.landscape !== camera.whole || this.surface.theme !== theme) {
      const trace = surfaceTrace(camera.whole, theme, problem.maximize);
      this.surface = { landscape: camera.whole, theme, trace };
    }
    const [xaxis, yaxis, zaxis] = [...view.titles, "f"].map((title, side) => axisStyle(theme, title, problem.log[view.axes[side]]));
    const layout = {
      ...baseLayout(theme, { l: 0, r: 0, t: 0, b: 0 }),
      ...this.size,
      scene: {
        xaxis,
        yaxis,
        zaxis,
        aspectratio: { x: 1.2, y: 1.2, z: 0.6 },
        camera: this.sceneCamera ?? { eye: { x: 1, y: -1.3, z: 1 }, center: { x: 0, y: 0, z: -0.2 } },
      },
    };
    const data = [this.surface.trace, ...traces3d(this.drawing.layers, problem, view)];
    library.plotly.react(this.plot, { data, layout, config: { ...PLOT_CONFIG, displayModeBar: false } });
    this.element.dataset.drawn = "traces";
    if (!this.listening) this.listen();
  }

  listen() {
    this.listening = true;
    this.plot.on("plotly_relayout", (change) => {
      this.sceneCamera = change["scene.camera"] ?? this.sceneCamera;
      if (!Object.keys(change).some((key) => /^[xy]axis\.range/.test(key))) return;
      this.onZoom([this.plot.layout.xaxis.range, this.plot.layout.yaxis.range]);
    });
    // The layout is brought up to date only when a drag ends.
    this.plot.on("plotly_relayouting", (change) => {
      this.sceneCamera = change["scene.camera"] ?? this.sceneCamera;
      // While a zoom box is being dragged, the event reports ranges that are not applied yet.
      if (this.shot.view.kind === "surface" || this.plot.querySelector(".zoombox")) return;
      this.panned = change;
      this.paint();
    });
    this.plot.on("plotly_doubleclick", () => this.onZoom(null));
  }

  /** The axes and the landscape, without the points. */
  async backdrop() {
    const image = Object.assign(new Image(), { src: await library.plotly.toImage(this.flatFigure([]), { ...this.size, format: "png", scale: 2 }) });
    await image.decode();
    return image;
  }

  dispose() {
    cancelAnimationFrame(this.animation);
    clearTimeout(this.restTimer);
    this.resizes.disconnect();
    library.plotly?.purge(this.plot);
    this.element.remove();
  }
}
