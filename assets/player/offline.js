// The exported player: its one reply is in the page, and its requests go nowhere.
import { loadPlotly } from "./library.js";
import { fromBase64, unpack, unzip } from "./packet.js";
import { Player } from "./player.js";

const zipped = fromBase64(document.getElementById("run").textContent);
const reply = unpack(new Uint8Array(await unzip(zipped).arrayBuffer()));
loadPlotly(() => reply.plotly);
const player = new Player(document.querySelector(".kb"), () => {});
player.receive(reply);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => player.receive(reply));
