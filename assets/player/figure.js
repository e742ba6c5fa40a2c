// The Streamlit component for a still figure. It is drawn once it comes near the screen.
import { drawFigure, library, saveButtons } from "./library.js";
import { axisStyle, baseLayout, readTheme } from "./theme.js";

export default function ({ parentElement, data, setTriggerValue }) {
  const plot = parentElement.querySelector(".kb-figure");
  const still = (plot.still ??= watch(plot));
  still.onClick = data.clickable ? (number) => setTriggerValue("picked", number) : null;
  const content = data.figure + getComputedStyle(plot).color;
  if (content !== still.content) {
    Object.assign(still, { content, name: data.name, figure: JSON.parse(data.figure), stale: true });
    plot.ariaLabel = describe(still.figure.layout);
    plot.style.height = `${still.figure.layout.height}px`;
    still.draw();
  }
  return () => setTimeout(() => plot.isConnected || still.dispose());
}

function describe({ xaxis, yaxis }) {
  const titles = [yaxis, xaxis].map((axis) => axis?.title?.text?.replace(/<[^>]*>/g, ""));
  return `Chart: ${titles.filter(Boolean).join(" against ") || "see the text beside it"}`;
}

function watch(plot) {
  const still = {
    async draw() {
      await library.ready;
      if (!still.stale || !still.near || !plot.clientWidth) return;
      still.stale = false;
      const isFirst = !plot.data;
      await drawFigure(plot, themed(plot, still));
      if (!isFirst) return;
      plot.on("plotly_click", ({ points }) => still.onClick?.(points[0].customdata?.[0]));
      plot.tabIndex = -1; // till now Tab stopped here, to bring the figure near and so make its buttons
    },
    dispose() {
      for (const observer of observers) observer.disconnect();
      library.plotly?.purge(plot);
    },
  };
  const update = (change) => Object.assign(still, change).draw();
  const observers = [
    new IntersectionObserver((seen) => update({ near: seen.at(-1).isIntersecting }), { scrollMargin: "200px" }),
    new ResizeObserver(() => plot.layout?.width === plot.clientWidth || update({ stale: true })),
  ];
  for (const observer of observers) observer.observe(plot);
  return still;
}

function themed(plot, { figure: { data, layout }, name }) {
  const theme = readTheme(plot, {});
  const axis = { ...axisStyle(theme), title: {} };
  const template = { layout: { ...baseLayout(theme), showlegend: undefined, xaxis: axis, yaxis: axis } };
  const dragmode = matchMedia("(hover: none)").matches ? false : "zoom";
  const modeBarButtons = [saveButtons(name), ["resetScale2d"]];
  return {
    data,
    layout: { ...layout, template, dragmode, width: plot.clientWidth },
    config: { modeBarButtons, displaylogo: false, showSendToCloud: false, showTips: false },
  };
}
