// Builds the controls for an algorithm's outline: the server's list of its phases, pseudocode and layers.

export const WHOLE = "whole"; // a step with no phase chosen

const ICONS = {
  hull: '<path d="M4 10l7-6 9 5-2 10-11 1z"/>',
  dot: '<circle cx="12" cy="12" r="4" fill="currentColor"/>',
  hollow: '<circle cx="12" cy="12" r="4" stroke-width="1.5"/>',
  dashed: '<circle cx="12" cy="12" r="9" stroke-dasharray="3 4.07"/>',
  diamond: '<path d="M12 3l9 9-9 9-9-9z" fill="currentColor" stroke="none"/>',
  square: '<path d="M7 7h10v10H7z"/>',
  span: '<path d="M3 7v10M21 7v10M3 12h18"/>',
  ring: '<circle cx="12" cy="12" r="8"/>',
  faint: '<circle cx="12" cy="12" r="8" stroke-width="1" opacity="0.6"/>',
  cross: '<path class="kb-missed" d="M6 6l12 12M6 18L18 6" stroke="currentColor"/>',
};

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Only what has changed is rebuilt, which keeps the focus and the ticked layers. */
export function showOutline({ root, part, head }, outline, before) {
  const differs = (name) => JSON.stringify(outline[name]) !== JSON.stringify(before?.[name]);
  if (differs("phases")) showPhases(part("phases"), outline.phases);
  if (differs("code")) showCode(part("code"), outline.code);
  if (differs("inside")) showCode(part("inner-code"), outline.inside?.code ?? {});
  if (differs("toggles")) part("layers").replaceChildren(...Object.entries(outline.toggles).map(toggle));
  if (differs("step")) nameSteps(root, outline.step);
  if (differs("speed")) head.setSpeed((part("speed").value = outline.speed));
  const byPhases = part("speed").querySelector("[value=steps]");
  byPhases.hidden = byPhases.disabled = part("phases").hidden;
  root.dataset.charts = outline.hasCharts;
}

function showPhases(group, phases) {
  for (const old of group.querySelectorAll("[data-phase]")) old.remove();
  const buttons = Object.entries(phases).map(([name, textContent], index) => {
    const button = element("button", { textContent, title: `Key ${index + 1}`, ariaPressed: "false" });
    button.dataset.phase = name;
    return button;
  });
  group.prepend(...buttons);
  group.hidden = buttons.length === 0;
}

function showCode(list, code) {
  const lines = Object.entries(code).map(([name, text]) => {
    const line = element("li");
    line.dataset.line = name;
    const parts = text.split(/\b(for|if|while)\b/);
    line.append(...parts.map((textContent, index) => (index % 2 ? element("b", { textContent }) : textContent)));
    return line;
  });
  list.replaceChildren(...lines);
  list.hidden = lines.length === 0;
}

function toggle([name, { legend, hint = "", isOff = false }]) {
  const label = element("label", { title: hint });
  label.append(element("input", { type: "checkbox", name, defaultChecked: !isOff }));
  for (const [symbol, text] of legend) {
    const picture = `<svg viewBox="0 0 24 24" aria-hidden="true" class="kb-stroked">${ICONS[symbol]}</svg>`;
    if (Object.hasOwn(ICONS, symbol)) label.insertAdjacentHTML("beforeend", picture);
    label.append(element("span", { textContent: text }));
  }
  return label;
}

// The HTML says "generation". Replace that with the algorithm's own word for a step.
function nameSteps(root, step) {
  const capital = step[0].toUpperCase() + step.slice(1);
  const reword = (text) => text.replace("Generation", capital).replace("generation", step);
  root.querySelector(".kb-counter span").textContent = capital;
  for (const control of root.querySelectorAll(".kb-transport [aria-label*=eneration]")) {
    Object.assign(control, { ariaLabel: reword(control.ariaLabel), title: reword(control.title) });
  }
}
