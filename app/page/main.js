import { askForKey } from "./api.js";
import { compareView } from "./answers/compare/view.js";
import { fill, h, problems } from "./dom.js";
import { jobView } from "./answers/job.js";
import { jobsView } from "./answers/jobs.js";
import { studyView } from "./setup/study.js";

const VIEWS = [
  [/^#\/jobs\/([\w-]+)$/, "Job", jobView],
  [/^#\/jobs$/, "Jobs", jobsView],
  [/^#\/compare\/([\w-]+)\/([\w-]+)$/, "Compare", compareView],
  [/^/, "New study", studyView],
];
const main = document.querySelector("main");
let leaving;

/** Each view gets an element of its own, and a signal that ends its polling and frees its charts. */
async function navigate() {
  const moved = Boolean(leaving);
  leaving?.abort();
  const { signal } = (leaving = new AbortController());
  const [pattern, title, view] = VIEWS.find(([pattern]) => pattern.test(location.hash));
  document.title = `${title} · Meetpass`;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.text === title ? "page" : null;
  const root = h("div", {}, h("p", { class: "hint" }, "Loading…"));
  fill(main, root);
  if (moved) main.focus();
  scrollTo(0, 0);
  try {
    await view(root, signal, ...pattern.exec(location.hash).slice(1));
  } catch (error) {
    if (!signal.aborted) fill(root, h("h1", {}, title), problems(error));
  }
}

addEventListener("hashchange", navigate);
document.getElementById("change-key").onclick = async () => (await askForKey()) && navigate();
navigate();
