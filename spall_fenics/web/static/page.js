// What every page needs. The server works everything out; this only sends and shows.
import { ask, byId, replace, say, showProgress } from "./shared.js";
import { startMember } from "./member.js";

const FOLLOW_EVERY_MS = 700;
const DOUBLE_CLICK_MS = 1500;
let beforeLeaving = async () => {};

function post(address) {
  const form = Object.assign(document.createElement("form"), { method: "post", action: address });
  document.body.append(form);
  form.submit();
}

async function upload(address, file) {
  say(`Reading ${file.name}…`);
  await beforeLeaving();
  const to = `${address}&name=${encodeURIComponent(file.name)}`;
  let answer = await ask(to, { method: "PUT", body: file });
  if (answer?.question) {
    answer = confirm(answer.question) ? await ask(`${to}&replace`, { method: "PUT", body: file }) : {};
  }
  if (answer?.go) location.assign(answer.go);
  else if (answer?.send) post(answer.send);
  else if (answer) say(answer.said);
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-upload]");
  if (!button) return;
  const input = Object.assign(document.createElement("input"), { type: "file", accept: button.dataset.accept });
  input.addEventListener("change", () => input.files[0] && upload(button.dataset.upload, input.files[0]));
  input.click();
});

// A button may ask first. A second click, while the first is on its way, does nothing.
let sent = -Infinity;
document.addEventListener("submit", (event) => {
  const form = event.target;
  const { confirm: question, prompt: wanted, now } = event.submitter?.dataset ?? {};
  if (form.method !== "post") return;
  if (event.timeStamp - sent < DOUBLE_CLICK_MS || (question && !confirm(question))) return event.preventDefault();
  if (wanted) {
    const value = prompt(wanted, now ?? "");
    if (value === null) return event.preventDefault();
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "answer", value }));
  }
  sent = event.timeStamp;
  if (event.submitter?.classList.contains("main")) say("One moment…");
});
addEventListener("pageshow", (event) => event.persisted && location.reload());

// A project's details are kept as they are typed, one request after another.
let keeping = Promise.resolve();
for (const form of document.querySelectorAll("[data-keeps]")) {
  form.addEventListener("input", ({ target }) => {
    const body = () => new URLSearchParams({ action: "details", [target.name]: target.value });
    const how = { method: "POST", keepalive: true, redirect: "manual" };
    keeping = keeping.then(() => fetch(form.getAttribute("action"), { ...how, body: body() })).catch(() => {});
  });
}

async function follow(address) {
  const answer = await ask(address);
  if (answer?.reload) return location.reload();
  if (answer?.members) replace(byId("members"), answer.members);
  showProgress(answer?.progress);
  setTimeout(follow, FOLLOW_EVERY_MS, address);
}
const followed = document.querySelector("[data-follow]");
if (followed) follow(followed.dataset.follow);

// One picture is fetched at a time, and then that of wherever the slider has got to.
const slider = byId("time");
if (slider) {
  const picture = byId("fields");
  const catchUp = () => {
    const wanted = slider.dataset.pictures + slider.value;
    if (picture.complete && picture.getAttribute("src") !== wanted) picture.src = wanted;
  };
  slider.addEventListener("input", catchUp);
  picture.addEventListener("load", catchUp);
}

const screen = document.querySelector("[data-member]");
if (screen) beforeLeaving = startMember(screen);
document.body.dataset.ready = "";
