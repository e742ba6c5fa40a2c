// Where the player stands, and how it moves: by hand, or by the clock.
import { playbackStep, upcoming } from "./pace.js";

const LOOKAHEAD = { playing: 150, paused: 24 }; // generations
const SMALL_POPULATION = 6000; // coordinates; such frames are always fetched exact

export class Playhead {
  at = 1;
  /** @type {string[]} The names of a generation's phases, in order. */
  phases = [];
  /** @type {string | null} */
  phase = null;
  playing = false;
  speed = "auto";
  due = 0; // when the next step of playback is

  // `at` may lie ahead of a run that is still computing: the picture then follows the run.
  generation(feed) {
    return Math.max(1, Math.min(this.at, feed.available));
  }

  seek(feed, generation) {
    const target = Math.max(1, Math.min(generation, feed.running ? feed.last : feed.available));
    this.at = feed.snap(target, target >= this.at);
  }

  step(feed, generations) {
    this.playing = false;
    this.seek(feed, this.generation(feed) + generations);
  }

  stepPhase(feed, direction) {
    const generation = this.generation(feed);
    const { phases } = this;
    if (phases.length === 0) return this.seek(feed, generation + direction);
    if (!this.phase) return void (this.phase = phases.at(direction > 0 ? 0 : -1));
    const next = phases.indexOf(this.phase) + direction;
    const target = generation + Math.floor(next / phases.length);
    if (target < 1 || target > feed.available) return;
    this.seek(feed, target);
    this.phase = phases.at(next % phases.length);
  }

  toggle(feed) {
    this.playing = !this.playing;
    this.at = this.playing && this.atEnd(feed) ? 1 : this.generation(feed);
    if (this.playing) this.setSpeed(this.speed);
  }

  setSpeed(speed) {
    this.speed = speed;
    this.due = performance.now() + Math.min(250, playbackStep(speed, this.at).milliseconds);
    if (this.playing) this.phase = speed === "steps" ? (this.phase ?? this.phases[0]) : null;
  }

  atEnd(feed) {
    const midway = this.speed === "steps" && this.phase && this.phase !== this.phases.at(-1);
    return !feed.running && this.at >= feed.available && !midway;
  }

  // Moves on if it is time and the next frame is here. Returns whether anything changed.
  tick(feed, now) {
    if (!this.playing || now < this.due) return false;
    if (this.atEnd(feed)) return !(this.playing = false);
    let { stride, milliseconds } = playbackStep(this.speed, this.at);
    if (this.speed === "steps" && this.phase !== this.phases.at(-1)) this.stepPhase(feed, 1);
    else {
      const next = feed.snap(Math.min(this.at + stride, feed.running ? feed.last : feed.available));
      if (next > feed.available || next === this.at) return false;
      if (feed.missing([next], this.speed === "steps").length) return false;
      if (feed.only && this.speed !== "steps") milliseconds *= Math.max(1, (next - this.at) / stride);
      this.at = next;
      if (this.speed === "steps") this.phase = this.phases[0];
    }
    this.due = Math.max(this.due + milliseconds, now + milliseconds / 2);
    return true;
  }

  // The frames to fetch: first the one on show, else those likely to be shown next.
  wantedFrames(feed, d) {
    const generation = this.generation(feed);
    const small = feed.panels.every((panel) => panel.population * d <= SMALL_POPULATION);
    const exact = small || !this.playing || this.speed === "steps";
    const now = feed.missing([generation], exact);
    if (now.length) return { frames: now, urgent: true };
    if (feed.pending && this.playing) return { frames: [], urgent: false }; // they would have to wait anyway
    const most = !exact ? LOOKAHEAD.playing : small ? LOOKAHEAD[this.playing ? "playing" : "paused"] : 1;
    const end = feed.running ? feed.last : feed.available;
    const ahead = upcoming(this.playing ? this.speed : 1, generation, end, most);
    const ready = ahead.filter((next) => next <= feed.available);
    // Refill in batches: only once the first half of the look-ahead has a gap.
    const gap = feed.missing(ready.slice(0, Math.ceil(most / 2)), exact).length;
    return { frames: gap ? feed.missing(ready, exact) : [], urgent: false };
  }
}
