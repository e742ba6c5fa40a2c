// The Streamlit component. Streamlit calls it with each reply, and the player lives on between calls.
import { unpack } from "./packet.js";
import { Player } from "./player.js";

export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".kb");
  const player = (root.player ??= new Player(root, null, keepInAddress));
  // State, not a trigger: if a rerun of the whole page swallows a reply, it answers again.
  player.send = (request) => setStateValue("request", request);
  player.receive(unpack(data));
  // Streamlit also calls this when a newer reply has overtaken this call.
  return () => setTimeout(() => root.isConnected || player.dispose());
}

// So that reloading, or copying the address, keeps the generation.
function keepInAddress(generation) {
  const address = new URL(location);
  if ((address.searchParams.get("at") ?? "1") === String(generation)) return;
  address.searchParams.set("at", generation);
  history.replaceState(history.state, "", address);
}
