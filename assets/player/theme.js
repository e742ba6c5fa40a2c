// The page's light or dark theme, as colours that a canvas and Plotly can use.

export function readTheme(root, colours) {
  const { color: ink, backgroundColor: paper, fontFamily: font } = getComputedStyle(root);
  const dark = Number(paper.match(/[\d.]+/)?.[0] ?? 255) < 128; // no colour while it is off the page
  return {
    ...colours,
    ink,
    paper,
    font,
    dark,
    grid: dark ? "#2A3542" : "#E2E7EE",
    curve: dark ? "#8FA0B5" : "#66778E",
    // From best to worst. Nearly grey, so that colour is left to the clusters.
    terrain: dark ? [[11, 15, 21], [74, 89, 110]] : [[255, 255, 255], [168, 183, 204]],
    infeasible: dark ? [[48, 30, 26], [92, 52, 34]] : [[251, 235, 224], [236, 194, 163]], // ground and stripes
    // Viridis, from best to worst, without the end that fades into the page.
    ranks: dark
      ? ["#FDE725", "#A0DA39", "#4AC16D", "#1FA187", "#2A8BA0", "#5C7FC4"]
      : ["#440154", "#46327E", "#365C8D", "#1FA187", "#4AC16D", "#B5C92B"],
  };
}

export const terrainColour = ({ terrain: [best, worst] }, share) =>
  best.map((channel, index) => Math.round(channel + (worst[index] - channel) * share));

export function baseLayout(theme, margin) {
  return {
    margin,
    showlegend: false,
    paper_bgcolor: theme.paper,
    plot_bgcolor: theme.paper,
    font: { family: theme.font, color: theme.ink, size: 14 },
    hoverlabel: { bgcolor: theme.paper, font: { color: theme.ink, size: 14 } },
  };
}

export function axisStyle(theme, title, isInDecades = false) {
  return {
    ...(isInDecades && { tickprefix: "10<sup>", ticksuffix: "</sup>" }),
    title: { text: title, standoff: 6 },
    gridcolor: theme.grid,
    linecolor: theme.grid,
    zeroline: false,
    exponentformat: "power",
  };
}
