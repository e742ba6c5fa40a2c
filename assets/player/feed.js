// What the server has sent about one set of runs, and the one request that is on its way.

const CACHE_BYTES = 160e6;
const POLL_SECONDS = 0.35; // unless the server names a time
const PATIENCE_MILLISECONDS = 15000; // then a request counts as lost

let lastRequestId = 0;

export class Feed {
  constructor(reply, send) {
    this.scene = reply.scene;
    this.send = send;
    this.only = reply.only; // in an exported file, the generations that it holds
    this.frames = new Map();
    this.bytes = 0;
    this.histories = reply.lanes.map(() => ({ held: [], a_src: [], a_obj: [] }));
    this.stopped = reply.lanes.some((lane) => lane.stopped);
    this.told = { at: reply.at, stopped: this.stopped, time: performance.now() };
    this.pending = null;
    lastRequestId = Math.max(lastRequestId, reply.id);
  }

  receive(reply) {
    if (reply.id >= this.pending?.id) this.pending = null;
    this.lanes = reply.lanes;
    this.pollSeconds = reply.pollSeconds ?? POLL_SECONDS;
    reply.lanes.forEach(({ history: { after, ...series } }, lane) => {
      for (const [name, values] of Object.entries(series)) {
        values.forEach((value, offset) => (this.histories[lane][name][after + offset] = value));
      }
    });
    for (const frame of reply.frames) this.keep(frame);
  }

  keep(frame) {
    const key = `${frame.lane}/${frame.index}`;
    const old = this.frames.get(key);
    if (old?.exact || (old && !frame.exact)) return;
    frame.bytes = Object.values(frame).reduce((sum, part) => sum + (part?.byteLength ?? 0), 0);
    this.bytes += frame.bytes - (old?.bytes ?? 0);
    this.frames.delete(key);
    this.frames.set(key, frame);
    for (const [oldest, { bytes }] of this.frames) {
      if (this.bytes <= CACHE_BYTES || oldest === key) break;
      this.frames.delete(oldest);
      this.bytes -= bytes;
    }
  }

  get last() {
    return Math.max(...this.lanes.map((lane) => lane.settings.generations));
  }

  get running() {
    return this.lanes.some((lane) => lane.running);
  }

  // The last generation that can be shown now. A shorter run rests on its own last one.
  get available() {
    const limits = this.lanes.map((lane) =>
      lane.available === lane.settings.generations ? this.last : lane.available,
    );
    return Math.min(...limits);
  }

  // The nearest generation that can be had, looking ahead or back.
  snap(generation, ahead = true) {
    if (!this.only) return generation;
    if (ahead) return this.only.find((held) => held >= generation) ?? this.only.at(-1);
    return this.only.findLast((held) => held <= generation) ?? this.only[0];
  }

  frame(lane, generation) {
    return this.frames.get(`${lane}/${Math.min(generation, this.lanes[lane].available)}`);
  }

  // The frames of these generations that are still to fetch, as [lane, generation, exact].
  missing(generations, exact) {
    if (this.only) return [];
    return generations.flatMap((generation) =>
      this.lanes.flatMap(({ available }, lane) => {
        const frame = this.frame(lane, generation);
        const enough = !available || (frame && (frame.exact || !exact));
        return enough ? [] : [[lane, Math.min(generation, available), exact]];
      }),
    );
  }

  // Something that the user waits for may overtake a request that only looks ahead.
  ask({ at, jumps, frames, landscape, urgent }) {
    const now = performance.now();
    const waited = now - this.told.time;
    const commands = this.stopped !== this.told.stopped;
    const overtakes = commands || (urgent && !this.pending?.urgent);
    if (this.pending && !overtakes && waited < PATIENCE_MILLISECONDS) return;
    const news = this.running || at !== this.told.at;
    const wants = frames.length || landscape || commands;
    if (!wants && !(news && waited > 1000 * this.pollSeconds)) return;
    this.pending = { id: ++lastRequestId, urgent };
    this.told = { at, stopped: this.stopped, time: now };
    const known = this.histories.map((history) => history.held.length);
    const { scene, stopped } = this;
    this.send({ id: lastRequestId, scene, at, jumps, stopped, known, frames, landscape });
  }
}
