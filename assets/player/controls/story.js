// The pseudocode, with the current lines highlighted, and the caption that explains the step.
import { setText } from "../format.js";
import { explainTerms } from "../terms.js";
import { WHOLE } from "./outline.js";

export function showNarration({ part, feed }, { frame, phase, moment }) {
  const lit = moment?.lines ?? frame?.lines?.[phase ?? WHOLE] ?? [];
  for (const line of part(moment ? "inner-code" : "code").children) line.classList.toggle("kb-lit", lit.includes(line.dataset.line));
  const { step } = feed.outline;
  const noFrame = feed.running || feed.available ? `The first ${step} is on its way.` : `The run ended before its first ${step}.`;
  showCaption(part("caption"), moment?.caption ?? frame?.captions[phase ?? WHOLE] ?? noFrame, feed.glossary);
  setText(part("loss"), feed.panels[0].losses.find((loss) => loss.generation === frame?.index)?.text ?? "");
}

function showCaption(element, text, glossary) {
  if (element.textContent === text) return;
  explainTerms(glossary);
  element.replaceChildren(...withTerms(text, glossary));
}

/** The text as nodes, with a link at the first appearance of each term. */
function withTerms(text, { terms }) {
  const forms = Object.keys(terms).join("|").replaceAll("+", "\\+");
  const seen = new Set();
  return text.split(new RegExp(`(?<![\\w-])(${forms})(?![\\w+-])`)).map((textContent, index) => {
    const term = terms[textContent];
    if (index % 2 === 0 || seen.has(term)) return textContent;
    seen.add(term);
    return Object.assign(document.createElement("a"), { textContent, href: `#term=${encodeURIComponent(term.toLowerCase())}` });
  });
}
