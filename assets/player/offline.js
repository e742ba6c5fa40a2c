// The exported player: its one reply is in the page, and its requests go nowhere.
import { unpack, unzip } from "./packet.js";
import { Player } from "./player.js";

const text = atob(document.getElementById("run").textContent);
const zipped = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
const reply = unpack(new Uint8Array(await unzip(zipped).arrayBuffer()));
const player = new Player(document.querySelector(".kb"), () => {});
player.receive(reply);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => player.receive(reply));
