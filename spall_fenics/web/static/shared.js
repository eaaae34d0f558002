export const byId = (id) => document.getElementById(id);
const UNREACHABLE = "The program does not answer. What you type is kept here, and is sent once it does.";

export function say(text) {
  byId("said").textContent = text ?? "";
  byId("said").hidden = !text;
}

// The server's answer, or else nothing, and the reason is shown.
export async function ask(address, how = {}) {
  let response, answer;
  try {
    response = await fetch(address, how);
    answer = response.ok ? await response.json() : { problem: await response.text() };
  } catch {
    return say(UNREACHABLE);
  }
  if (answer.problem) return say(answer.problem);
  if (byId("said").textContent === UNREACHABLE) say();
  return answer;
}

// A part of the page is left alone while it is the same, and while it is being clicked.
const shown = new WeakMap();
const waiting = new Map();
let isPressed = false;
addEventListener("pointerdown", ({ target }) => (isPressed = Boolean(target.closest("a, button"))), true);
for (const name of ["pointerup", "pointercancel"]) {
  addEventListener(name, () => setTimeout(() => {
    isPressed = false;
    for (const work of waiting.values()) work();
    waiting.clear();
  }), true);
}

export function unlessPressed(name, work) {
  if (isPressed) waiting.set(name, work);
  else work();
}

export function replace(element, html) {
  unlessPressed(element, () => {
    if (shown.get(element) === html) return;
    shown.set(element, html);
    const focused = element.contains(document.activeElement) && document.activeElement.id;
    element.innerHTML = html;
    if (focused) byId(focused)?.focus();
  });
}

export function showProgress(progress = {}) {
  for (const bar of document.querySelectorAll("[data-job]")) {
    const [share, words] = progress[bar.dataset.job] ?? [];
    if (words === undefined) continue;
    bar.querySelector("progress").value = share;
    bar.querySelector("span").textContent = words;
  }
}
