// The player: it receives the server's answers, redraws the picture, and requests what it lacks.
import { Camera } from "./picture/camera.js";
import { Charts } from "./charts.js";
import { offerKeys, offerViews, shownLayers, wireControls } from "./controls/controls.js";
import { panelLabel, pictureNote, showLosses, showProgress, showTimelineScale, showTransport } from "./controls/dashboard.js";
import { Feed } from "./feed.js";
import { setChanged, setText } from "./format.js";
import { library } from "./library.js";
import { Inside } from "./controls/inside.js";
import { Magnifier } from "./picture/magnifier.js";
import { Pointing } from "./controls/pointing.js";
import { Shaper } from "./controls/shaping.js";
import { Sketch } from "./picture/sketch.js";
import { recordVideo } from "./controls/video.js";
import { fileNameOf } from "./picture/saving.js";
import { restoreView } from "./controls/link.js";
import { WHOLE, showOutline } from "./controls/outline.js";
import { unpack } from "./packet.js";
import { Playhead } from "./playhead.js";
import { Stage } from "./picture/stage.js";
import { showNarration } from "./controls/story.js";
import { readTheme } from "./theme.js";

const HEARTBEAT_MILLISECONDS = 120;
const LEAST_MOTION_MILLISECONDS = 250; // a step that is shown for less than this is not animated
const PREVIEW_MILLISECONDS = 100; // how long an edit's preview outlasts the new run's first frame
// Shorter and larger frames leave no time to draw the magnifier.
const FAST_PLAYBACK = { milliseconds: 20, points: 2000 };
const MOTION_SHARE = 0.75; // of the time for which a step is shown
const NOTICEABLE_WAIT_MILLISECONDS = 400;

export class Player {
  /** @type {Feed} */
  feed;
  /** @type {Stage[]} */
  stages = [];
  head = new Playhead();
  inside = new Inside(this);
  pointing = new Pointing(this);
  /** @type {boolean | null} Whether the user has opened the magnifier; null leaves it automatic. */
  magnified = null;
  isRecording = false;
  lifetime = new AbortController();
  near = false; // the viewport; a player far from it does not draw

  /**
   * @param {HTMLElement} root
   * @param {import("./feed.js").Transport} transport
   * @param {() => void} [onRest] Called while the player is paused.
   * @param {(name: string) => void} [onEdit] Asks the host for the problem of that name, if it can give one.
   */
  constructor(root, transport, onRest, onEdit) {
    this.onEdit = onEdit;
    this.root = root;
    this.transport = transport;
    this.onRest = onRest;
    const parts = {};
    /** @type {(name: string) => any} */
    this.part = (name) => (parts[name] ??= root.querySelector(`.kb-${name}`));
    this.charts = new Charts(this.part("charts"), (generation) => {
      this.head.seek(this.feed, generation);
      this.refresh();
    });
    this.magnifier = new Magnifier(this.part("dock"));
    this.shaper = new Shaper(this);
    this.sketch = new Sketch(this);
    wireControls(this);
    library.ready.then(() => this.refresh());
    this.sight = new IntersectionObserver(
      (seen) => Object.assign(this, { near: seen.at(-1).isIntersecting }).refresh(),
      { scrollMargin: "200px" },
    );
    this.sight.observe(root);
    this.heartbeat = setInterval(() => this.refresh(), HEARTBEAT_MILLISECONDS);
  }

  /**
   * Show the scene that the host describes, or go on showing it.
   * `look` holds a link's parameters, if the player is to open as they say.
   */
  open(opening, { look = null, afresh = false } = {}) {
    const before = this.feed;
    const isNew = afresh || opening.scene !== before?.scene;
    if (isNew) this.feed = new Feed(opening, this.transport);
    // If an answer came with the opening, the feed is already up to date.
    this.feed.isOutdated = !this.feed.only && !(opening.answer && !isNew);
    this.link = opening.link;
    if (opening.jumps !== this.jumps) {
      Object.assign(this.head, { at: opening.at, phase: null, moment: null, playing: false });
      this.jumps = opening.jumps;
      this.restedAt = this.feed.lastSent.at = opening.at;
    }
    if (isNew) this.openScene(opening, before?.outline);
    // A page about one generation's clustering opens inside it.
    const subject = opening.opensInside && `${opening.scene}/${opening.jumps}/${opening.opensInside}`;
    if (subject && subject !== this.subject && this.head.at === opening.opensInside && this.feed.outline.inside) this.head.goInside(this.feed);
    this.subject = subject;
    if (look) this.applyView(look);
    this.applyTheme(opening.colours);
  }

  /** Add an event listener for the player's lifetime, and refresh after each event. */
  listen(target, type, handle) {
    target.addEventListener(type, (event) => (handle(event), this.refresh()), { signal: this.lifetime.signal });
  }

  /** Take in the answer to a request. */
  receive(answer) {
    if (!this.feed.receive(answer)) return;
    showLosses(this);
    const landscape = answer.landscape && unpack(answer.landscape);
    if (landscape?.isCoarse) this.stages[0].receiveTile(landscape);
    else if (landscape) this.camera.receive(landscape);
    this.refresh();
  }

  applyTheme(colours) {
    const theme = readTheme(this.root, colours);
    if (theme.paper !== this.theme?.paper) this.theme = theme;
    this.root.dataset.dark = String(theme.dark);
    this.refresh();
  }

  // New settings keep the generation, the view and the zoom, so that two runs can be compared.
  openScene({ problem, panels, outline }, outlineBefore) {
    this.head.phases = Object.keys(outline.phases);
    showOutline(this, outline, outlineBefore);
    this.shown = shownLayers(this.root);
    if (JSON.stringify([problem.name, problem.bounds]) !== this.problemKey) {
      this.problemKey = JSON.stringify([problem.name, problem.bounds]);
      this.camera = new Camera(problem);
      this.pointing.followed = null;
      offerViews(this);
    }
    this.pointing.offerOptima();
    this.restedAt = this.head.at = Math.min(this.head.at, this.feed.last);
    while (this.stages.length > panels.length) this.stages.pop().dispose();
    while (this.stages.length < panels.length) this.stages.push(this.addStage());
    this.root.dataset.panels = panels.length;
    offerKeys(this);
    showTimelineScale(this);
    showLosses(this);
  }

  applyView(parameters) {
    restoreView(this, parameters);
    this.shown = shownLayers(this.root);
    offerViews(this);
    offerKeys(this);
  }

  addStage() {
    const element = this.part("stage-template").content.firstElementChild.cloneNode(true);
    this.part("stages").append(element);
    return new Stage(element, this.stages.length ? null : this.magnifier, (zoom) => {
      this.camera.zoomTo(zoom);
      setTimeout(() => this.refresh()); // once Plotly has finished its own update
    });
  }

  refresh() {
    const { head, feed, camera } = this;
    if (!feed || this.lifetime.signal.aborted) return;
    const insideKey = this.inside.update();
    showTransport(this);
    showProgress(this);
    this.shaper.update();
    if (library.plotly && this.near) this.draw();
    this.inside.show();
    // Keep an edit's preview until the new run's points are shown, since the full contours are slow to draw.
    const landscape = this.shaper.preview && !(performance.now() - this.stages[0].framedAt > PREVIEW_MILLISECONDS) ? null : camera.wantedLandscape();
    const tile = feed.only || this.transport.isSlow ? null : this.magnifier.wanted;
    const { trailKey } = this.pointing;
    const detail = (!feed.only && (insideKey ?? (!feed.details.has(trailKey) && trailKey))) || "";
    const { frames, urgent } = head.wantedFrames(feed, camera.problem.d);
    // Report the position only where the player pauses, not at each step of playback.
    if (!head.playing) this.restedAt = head.at;
    const { restedAt: at, jumps } = this;
    feed.ask({ at, jumps, frames, landscape: landscape ?? tile, detail, urgent: urgent || Boolean(landscape || detail) });
    if (head.playing) this.animation ??= requestAnimationFrame((now) => this.animate(now));
    else this.onRest?.();
  }

  // `now` is the animation frame's timestamp. With performance.now(), jitter would skip frames.
  animate(now) {
    this.animation = null;
    if (this.head.tick(this.feed, now)) this.refresh();
    else if (this.head.playing && !this.lifetime.signal.aborted) {
      this.animation = requestAnimationFrame((next) => this.animate(next));
    }
  }

  draw() {
    const { head, feed, camera, theme, shown, pointing, magnified } = this;
    const { problem, view } = camera;
    const generation = head.generation(feed);
    const now = performance.now();
    const behind = feed.missing([generation], !head.playing).length > 0;
    if (!behind) this.caughtUpAt = head.playing ? Math.min(now, head.due) : now;
    const waiting = now - this.caughtUpAt > NOTICEABLE_WAIT_MILLISECONDS;
    this.stages.forEach((stage, panel) => {
      // Until a frame comes, the previous one of this run stays up.
      const before = stage.shot?.feed === feed ? stage.shot.frame : undefined;
      const frame = feed.frame(panel, generation) ?? before;
      const phase = frame?.exact ? head.phase : null;
      const isCurrent = phase && frame.index === generation;
      // Until a fresh attempt comes, the moment on show stays up.
      const moment = isCurrent && head.moment !== null ? (head.moments(feed)?.[head.moment] ?? stage.shot?.moment) : undefined;
      const layers = moment ? feed.outline.inside.layers[moment.layers] : feed.outline.layers[phase ?? frame?.layers ?? WHOLE];
      const moving = head.playing && (head.speed !== "steps" || Boolean(moment));
      // The magnifier does not open by itself where it would slow the playback.
      const isHurried = head.stepMilliseconds(feed) < FAST_PLAYBACK.milliseconds && frame?.total > FAST_PLAYBACK.points;
      const place = [frame?.index, phase, moment && `${head.attempt}.${head.moment}`].join();
      const chosen = { focus: pointing.focusFor(stage, place, feed), followed: pointing.followed, trail: feed.details.get(pointing.trailKey), magnified };
      const loss = feed.panels[panel].losses.find((loss) => loss.generation === frame?.index);
      const marked = loss?.failure ? JSON.stringify(loss) : null; // text compares by value
      const shot = { feed, frame, phase, moment, place, layers, problem, camera, view, theme, shown, moving, marked, isRecorded: this.isRecording, preview: this.shaper.preview, isAhead: this.shaper.isAhead, isHurried, ...chosen };
      stage.show(shot, place === stage.shot?.place ? {} : this.motionTo(shot, stage.shot));
      setText(stage.element.querySelector(".kb-panel-label"), panelLabel(feed.panels[panel], frame, feed.panels.length));
      setChanged(stage.element.dataset, { generation: String(frame?.index ?? "") });
      setText(stage.element.querySelector(".kb-note"), pictureNote(this, stage, waiting));
    });
    showNarration(this, this.stages[0].shot);
    this.sketch.show(this.stages[0].shot);
    if (feed.outline.hasCharts) this.charts.show(feed, problem, theme, generation);
  }

  // Animate only a single step forward, and only if it is shown long enough to be seen.
  motionTo({ feed, frame, phase, moment }, before) {
    const stays = this.head.stepMilliseconds(feed);
    if (before?.feed !== feed || !before.frame || stays < LEAST_MOTION_MILLISECONDS || matchMedia("(prefers-reduced-motion: reduce)").matches) return {};
    const { motions, inside } = feed.outline;
    const advance = frame.index - before.frame.index;
    let acts = advance === 1 || (advance === 0 && phase) ? motions?.[phase ?? WHOLE] : null;
    if (moment) acts = before.moment && before.moment === this.head.moments(feed)?.[this.head.moment - 1] ? inside.motions[moment.motion] : null;
    return { acts, mostMilliseconds: MOTION_SHARE * stays };
  }

  toggleMagnifier() {
    const { dock, isOpen, isDue } = this.magnifier;
    if (dock) this.magnified = isOpen === isDue ? !isOpen : null;
  }

  async saveVideo() {
    this.isRecording = true;
    this.part("video").closest("details").open = false;
    try {
      await recordVideo(this, fileNameOf(this.camera.problem.title));
    } finally {
      this.isRecording = false;
    }
  }

  dispose() {
    this.lifetime.abort();
    clearInterval(this.heartbeat);
    this.sight.disconnect();
    this.charts.dispose();
    for (const stage of this.stages) stage.dispose();
  }
}
