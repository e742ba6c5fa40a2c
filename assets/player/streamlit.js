// The Streamlit component. Streamlit calls it with each reply, and the player lives on between calls.
import { unpack } from "./packet.js";
import { Player } from "./player.js";

// A request sent between a click on a page link and the new page's arrival names the old page.
// Streamlit serves it last, and then shows neither page. So the player keeps quiet meanwhile.
const LEAVING_MILLISECONDS = 10000;
let left = { path: null, at: 0 };
let shownPath = null;

const isLeaving = () => left.path === shownPath && performance.now() - left.at < LEAVING_MILLISECONDS;

function noteLeaving(destination) {
  if (destination !== shownPath) left = { path: shownPath, at: performance.now() };
}

addEventListener("popstate", () => noteLeaving(location.pathname), true);
addEventListener(
  "click",
  ({ target, ctrlKey, metaKey, shiftKey }) => {
    const link = target.closest?.("a[href]:not([download], [target=_blank])");
    if (link && !(ctrlKey || metaKey || shiftKey)) noteLeaving(link.pathname);
  },
  true,
);

export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".kb");
  if (!root.player) [shownPath, left] = [location.pathname, { path: null, at: 0 }];
  const player = (root.player ??= new Player(root, null, keepInAddress));
  // State, not a trigger: if a rerun of the whole page swallows a reply, it answers again.
  player.send = (request) => isLeaving() || setStateValue("request", request);
  player.receive(unpack(data));
  // Streamlit also calls this when a newer reply has overtaken this call.
  return () => setTimeout(() => root.isConnected || player.dispose());
}

// So that reloading, or copying the address, keeps the run and the generation.
function keepInAddress({ root, head, link, chosen }) {
  const address = new URL(location);
  if (root.dataset.search) return;
  if (address.pathname !== shownPath) return; // the page is changing under the player
  const { searchParams } = address;
  // Streamlit clears the address on a page change, and the server writes it only on a new choice.
  const cleared = !searchParams.has("problem") && !searchParams.has("seed");
  if (chosen && cleared) for (const name in link) searchParams.set(name, link[name]);
  if (searchParams.has("at") || head.at > 1) searchParams.set("at", head.at);
  if (address.search !== location.search) history.replaceState(history.state, "", address);
}
