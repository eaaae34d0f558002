// A member's screen. What is typed waits in `unsent`, and goes with the next request. Requests go
// one after another, so that an answer never overtakes a later change.
import { ask, byId, replace, showProgress, unlessPressed } from "./shared.js";

const PAUSE_MS = 200;
const FOLLOW_EVERY_MS = 400;

export function startMember(screen) {
  const address = screen.dataset.member;
  const first = JSON.parse(screen.dataset.screen);
  const form = byId("form");
  let { revision, layout } = first;
  let unsent = {};
  let queue = Promise.resolve();
  let pause;
  const pressed = new Set();
  const fields = () => form?.querySelectorAll("[name]") ?? [];

  function mark(problems) {
    for (const field of fields()) {
      const note = field.nextElementSibling;
      note.textContent = problems[field.name] ?? "";
      note.hidden = !note.textContent;
      note.id = `problem-${encodeURIComponent(field.name)}`;
      field.setAttribute("aria-invalid", !note.hidden);
      field.setAttribute("aria-describedby", note.id);
      if (!note.hidden) field.closest("details")?.setAttribute("open", "");
    }
    const count = Object.keys(problems).length;
    byId("wrong").textContent = count ? `${count} ${count > 1 ? "fields need" : "field needs"} correcting` : "";
  }

  function layOut(html) {
    const { id, value, selectionStart, name } = form.contains(document.activeElement) ? document.activeElement : {};
    const isOpen = byId("advanced").open;
    const known = new Set([...fields()].map((field) => field.name));
    form.innerHTML = html;
    byId("advanced").open = isOpen;
    const added = [...fields()].find((field) => !known.has(field.name));
    const next = name ? byId(id) : id && (added ?? byId(id) ?? fields()[0]);
    next?.focus?.();
    if (name && typeof selectionStart === "number" && next?.setSelectionRange) {
      next.value = value;
      next.setSelectionRange(selectionStart, selectionStart);
    }
  }

  function showForm(answer, isOurs) {
    if (form && answer.layout !== layout) layOut(answer.form);
    layout = answer.layout;
    for (const field of fields()) {
      const isBeingTyped = isOurs && field === document.activeElement && field.tagName === "INPUT";
      const text = unsent[field.name] ?? answer.values[field.name];
      if (!isBeingTyped && field.value !== text) field.value = text;
    }
    mark(answer.problems);
  }

  function show(answer, isOurs) {
    revision = answer.revision;
    if (answer.form) {
      unlessPressed(form, () => showForm(answer, isOurs));
      byId("mark").textContent = answer.title;
      replace(byId("beside"), answer.beside);
    }
    replace(byId("answer"), answer.answer);
    showProgress(answer.progress);
  }

  function send(action = "") {
    clearTimeout(pause);
    if (pressed.has(action)) return queue;
    if (action) pressed.add(action);
    return (queue = queue.then(async () => {
      const texts = unsent;
      if (!action && !Object.keys(texts).length) return;
      unsent = {};
      const answer = await ask(address, { method: "PUT", body: JSON.stringify({ texts, action }), keepalive: true });
      pressed.delete(action);
      if (!answer) return (unsent = { ...texts, ...unsent });
      show(answer, true);
      if (action !== "run") return;
      const wrong = form.querySelector('[aria-invalid="true"]');
      if (wrong) wrong.focus();
      else byId("answer").scrollIntoView({ block: "nearest" });
    }));
  }

  async function follow() {
    await send();
    await (queue = queue.then(async () => {
      const answer = await ask(`${address}/now?revision=${revision}`);
      if (answer) show(answer, false);
    }));
    setTimeout(follow, FOLLOW_EVERY_MS);
  }

  form?.addEventListener("input", ({ target }) => {
    if (!target.name) return;
    unsent[target.name] = target.value;
    clearTimeout(pause);
    pause = setTimeout(send, PAUSE_MS);
  });
  form?.addEventListener("submit", (event) => event.preventDefault());
  screen.addEventListener("click", ({ target, detail }) => {
    const button = target.closest("button");
    if (!button || detail > 1) return;
    if (button.id === "add-setting") send(byId("setting").value);
    else if ("change" in button.dataset) fields()[0].focus();
    else if (button.dataset.action) send(button.dataset.action);
  });
  addEventListener("pagehide", () => {
    if (!Object.keys(unsent).length) return;
    fetch(address, { method: "PUT", body: JSON.stringify({ texts: unsent }), keepalive: true });
  });
  mark(first.problems);
  showProgress(first.progress);
  follow();
  return send;
}
