// The player as a Jupyter widget. kbbbc_core/player/widget.py answers its messages.
import { loadPlotly } from "../library.js";
import { unpack } from "../packet.js";
import { Player } from "../player.js";

function render({ model, el }) {
  const view = String(Math.random());
  const send = (request) => model.send({ view, request });
  let player, givePlotly, colours;

  function open(opening) {
    el.innerHTML = opening.html; // the player's own markup, with nothing of the user's in it
    el.classList.add("kb-notebook");
    el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would act on the player's keys too
    const root = el.querySelector(".kb");
    root.dataset.keys = "focused";
    player = root.player = new Player(root, { send, isSlow: false, isReliable: true });
    player.open({ ...opening, jumps: 0 });
    ({ colours } = opening);
    loadPlotly(() => new Promise((resolve) => ((givePlotly = resolve), send({ plotly: true }))));
  }

  function receive(message, [buffer]) {
    if (message.view !== view) return;
    const content = unpack(new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength));
    if (content.html) open(content);
    else if (content.plotly) givePlotly(content.plotly);
    else player.receive(content);
  }

  // Poll for the theme: a notebook has no event for it, and the player may not be attached yet.
  const theming = setInterval(() => el.isConnected && player?.applyTheme(colours), 1000);
  el.textContent = "The player needs a running kernel: run this cell again.";
  model.on("msg:custom", receive);
  send(null);
  return () => {
    clearInterval(theming);
    model.off("msg:custom", receive);
    player?.dispose();
  };
}

export default { render };
