// A planner's own timetable, held against the rules: the verdict, its cost, and each conflict on the string chart.
import { ask } from "../api.js";
import { button, fill, h, hint, notes, section } from "../dom.js";
import { count, plain, show } from "../words.js";
import { prose } from "./answer.js";
import { chartFigure } from "./charts/figure.js";

/** `request` is the body of POST /v1/checks. Throws the service's refusal. */
export async function checkAnswer(request, signal) {
  const result = await ask("v1/checks", { json: request, signal });
  const chart = chartFigure("string", "v1/checks/charts", { signal, json: request });
  const finder = conflictFinder(result.conflicts, chart.drawn);
  return h(
    "div",
    { class: "check" },
    section("Answer", prose([verdict(result, request.options?.now), cost(result)], notes(result.warnings))),
    result.conflicts.length > 0 && section("Conflicts", hint("Choose one to see it on the chart."), finder.list),
    section("String chart", finder.bar, chart.element),
  );
}

function verdict({ valid, conflicts, more_conflicts: more }, now) {
  const judged = now ? `From ${now} on, this timetable` : "This timetable";
  if (valid) return `${judged} keeps every rule: it has no conflicts.`;
  const trains = count(new Set(conflicts.flatMap((conflict) => conflict.trains)).size, "train");
  const found = count(conflicts.length, "conflict");
  if (more) return `${judged} cannot run as written: it has more than ${found}. Only that many are listed.`;
  return `${judged} cannot run as written: it has ${found}, involving ${trains}.`;
}

function cost({ objective, trains, valid }) {
  if (objective == null) return "Its delay cannot be counted until every train has its times along its whole route.";
  const minutes = trains.reduce((sum, train) => sum + train.delay_min, 0);
  const price = Math.abs(objective - minutes) > 0.01 * trains.length ? `, which costs ${show(objective)}` : "";
  const delay = minutes ? `its trains lose ${show(minutes)} min in all${price}` : "no train is delayed";
  return `As written, ${delay}.${valid ? "" : " Resolving the conflicts may change that."}`;
}

/** The list, and a bar that stays above the chart to say which conflict is shown and to step to the next. */
function conflictFinder(conflicts, drawn) {
  let chosen, strip;
  const said = h("p", { role: "status" });
  const choices = conflicts.map(({ message }, n) =>
    button(plain(message), () => find(n), { class: "link", tabindex: n && -1 }),
  );
  const step = (by) => () => find((chosen + by + conflicts.length) % conflicts.length);
  const back = button("Back to the list", () => choices[chosen].focus());
  const steps = conflicts.length > 1 && [button("Previous conflict", step(-1)), button("Next conflict", step(1))];
  const bar = h("div", { class: "finder", hidden: true }, said, h("div", { class: "actions" }, steps, back));

  async function find(n) {
    chosen = n;
    const { spec, strips } = (await drawn) ?? {};
    const ring = spec?.datasets.conflicts.find((row) => row.numbers.includes(n + 1));
    await strip?.unpick();
    strip = ring && strips.find((each) => each.holds(ring.start));
    bar.hidden = false;
    fill(said, h("b", {}, `Conflict ${n + 1}: `), choices[n].textContent, !strip && " It is not on the chart.");
    if (strip) await strip.pick(ring, n + 1);
    else bar.scrollIntoView({ block: "nearest" });
    if (!bar.contains(document.activeElement)) (steps[1] ?? back).focus({ preventScroll: true });
  }

  // The list is one stop for the Tab key, however long it is, and the arrows move within it.
  function onkeydown(event) {
    const at = choices.indexOf(event.target);
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: choices.length - 1 }[event.key];
    if (!choices[to]) return;
    event.preventDefault();
    choices[to].focus();
  }
  const onfocusin = ({ target }) => choices.forEach((choice) => (choice.tabIndex = choice === target ? 0 : -1));
  const items = choices.map((choice) => h("li", {}, choice));
  return { bar, list: h("ol", { class: "conflicts", "aria-label": "Conflicts", onkeydown, onfocusin }, items) };
}
