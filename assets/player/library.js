// Loads plotly.js once for the life of the browser tab.
import { unzip } from "./packet.js";

export const library = { plotly: null, loading: null };

export function loadPlotly(zipped) {
  library.loading ??= (async () => {
    const source = new Blob([await unzip(zipped).arrayBuffer()], { type: "text/javascript" });
    const script = Object.assign(document.createElement("script"), {
      src: URL.createObjectURL(source),
    });
    await new Promise((onload, onerror) => {
      document.head.append(Object.assign(script, { onload, onerror }));
    });
    URL.revokeObjectURL(script.src);
    library.plotly = window.Plotly;
  })();
  return library.loading;
}

let webGl;

export function hasWebGl() {
  webGl ??= Boolean(document.createElement("canvas").getContext("webgl"));
  return webGl;
}
