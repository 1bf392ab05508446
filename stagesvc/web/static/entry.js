// Quick entry. A value leaves the field at once and joins a queue, which is sent in order. It
// leaves the queue only when the server says that it is logged, or the user discards it.

const RETRY_PAUSES = [300, 1000, 2000, 5000];
const LONGEST_WAIT = 30000;
const PASSING_TROUBLE = [408, 429, 502, 503, 504];
const STORE = `stagesvc:${location.pathname}`;

const byId = (id) => document.getElementById(id);
const form = byId("entry");
// These are absent after the decision.
const { value: field, group: groups, sample, details, proof } = form.elements;

// The queue holds {text, group, labels, key, inDoubt, sender}. One in doubt may have been logged.
const { queue, flagged } = recall();
let stopped = false;
let working = false;
let shownGroup = groups?.value;
let groupByPointer = false;

function recall() {
  const nothing = { queue: [], flagged: [] };
  try {
    return JSON.parse(sessionStorage.getItem(STORE)) ?? nothing;
  } catch {
    return nothing;
  }
}

function remember() {
  try {
    sessionStorage.setItem(STORE, JSON.stringify({ queue, flagged }));
  } catch {
    // Without storage the values are still on the page, which warns before it is left.
  }
}

function take(event) {
  event.preventDefault();
  const text = field.value.trim();
  field.value = "";
  field.focus();
  if (!text) return;
  // Unlike randomUUID, this also works over plain HTTP.
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const labels = { sample: sample.value.trim(), details: details.value };
  const item = { text, group: groups.value, labels, key, inDoubt: false };
  sample.value = "";
  if (labels.sample) sample.focus(); // the next value will have an id too
  queue.push(item);
  if (stopped) hold(item);
  changed();
  work();
}

async function work() {
  // A reload, or Back from a correction, must not open on another group.
  if (location.search !== groupQuery()) history.replaceState(null, "", groupQuery());
  if (working) return;
  working = true;
  try {
    while (!stopped && (queue.length || shownGroup !== groups.value)) {
      await (queue.length ? send(queue[0]) : showChosenGroup());
    }
  } finally {
    working = false;
  }
}

async function send(item) {
  const { text, group, labels, key, inDoubt, sender } = item;
  item.sender = form.dataset.sender;
  // The server knows a key only under the token that sent it.
  if (inDoubt && sender !== item.sender) return stop("new-token");
  const body = new URLSearchParams({ ...labels, proof: proof.value, key, group, value: text });
  body.set("queued", "yes");
  if (byId("your_name")) body.set("your_name", byId("your_name").value);
  item.inDoubt = true;
  remember();
  const { status, page, retried } = await insist({ method: "POST", body });
  // The key, and not the status: a proxy's own page can come with a 200 too.
  if (page.getElementById("entry")?.dataset.logged === key) {
    queue.shift();
    shownGroup = group;
    form.dataset.sender = page.getElementById("entry").dataset.sender;
    showNotice(page.getElementById("notice"));
    refresh(page);
    changed();
    return;
  }
  // A key that was logged gets its first answer, so a refusal of the value settles any doubt.
  if ([409, 422].includes(status)) item.inDoubt = false;
  else if (status >= 400 && status < 500) item.inDoubt = inDoubt || retried;
  stop(status === 401 ? "signed-out" : "refused", page.getElementById("problem")?.textContent);
}

async function ask(options, query = "") {
  const abandon = new AbortController();
  const timer = setTimeout(() => abandon.abort(), LONGEST_WAIT);
  try {
    const response = await fetch(form.action + query, { ...options, signal: abandon.signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return PASSING_TROUBLE.includes(response.status) ? null : { status: response.status, page };
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

async function insist(options) {
  for (let attempt = 0; ; attempt++) {
    const answer = await ask(options);
    byId("no-answer").hidden = answer !== null;
    if (answer) return { ...answer, retried: attempt > 0 };
    const pause = RETRY_PAUSES[Math.min(attempt, RETRY_PAUSES.length - 1)];
    await new Promise((resume) => setTimeout(resume, pause));
  }
}

async function showChosenGroup() {
  shownGroup = groups.value;
  const answer = await ask({}, groupQuery());
  if (answer?.status === 200) refresh(answer.page);
}

function groupQuery() {
  return `?${new URLSearchParams({ group: groups.value })}`;
}

function refresh(page) {
  for (const part of document.querySelectorAll("[data-live]")) {
    const fresh = page.getElementById(part.id);
    if (!fresh || fresh.innerHTML === part.innerHTML) continue;
    const focused = part.contains(document.activeElement) && document.activeElement;
    part.replaceChildren(...fresh.childNodes);
    if (focused) {
      const stops = [...part.querySelectorAll("a")];
      (stops.find((each) => each.href === focused.href) ?? field).focus({ preventScroll: true });
    }
  }
}

function showNotice(notice) {
  if (notice.classList.contains("warning")) {
    byId("news").replaceChildren();
    flagged.push(notice.innerHTML);
    flag(notice.innerHTML);
  } else {
    byId("news").replaceChildren(notice);
  }
}

// A warning stays until it is followed or dismissed, whatever is logged after it.
function flag(html) {
  const note = copyOf("flagged-note");
  const forget = () => {
    if (flagged.includes(html)) flagged.splice(flagged.indexOf(html), 1);
    remember();
  };
  note.insertAdjacentHTML("afterbegin", html);
  note.querySelector("a")?.addEventListener("click", forget);
  note.querySelector("button").addEventListener("click", () => {
    forget();
    note.remove();
    field?.focus();
  });
  byId("flagged").prepend(note);
}

function stop(cause, message) {
  stopped = true;
  byId("news").replaceChildren();
  for (const each of byId("held").querySelectorAll("[data-cause]")) {
    each.hidden = each.dataset.cause !== cause;
  }
  byId("refusal").textContent = message ?? byId("refusal").dataset.otherwise;
  byId("held-values").replaceChildren();
  queue.forEach(hold);
  changed();
}

function hold(item) {
  const row = copyOf("held-value");
  const input = row.querySelector("input");
  const names = [item.group.replace(/^\d+$/, "Group $&"), item.labels?.sample];
  row.querySelector("span").textContent = names.filter(Boolean).join(", ");
  row.querySelector("small").hidden = !item.inDoubt;
  input.value = item.text;
  input.readOnly = item.inDoubt; // with other text it would be logged a second time
  input.addEventListener("input", () => {
    item.text = input.value;
    remember();
  });
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    resume();
  });
  row.querySelector("button").addEventListener("click", () => {
    queue.splice(queue.indexOf(item), 1);
    row.remove();
    stopped = queue.length > 0;
    changed();
    (stopped ? byId("resume") : field)?.focus();
  });
  byId("held-values").append(row);
}

async function resume() {
  if (!field) return;
  field.focus();
  stopped = false;
  working = true;
  changed();
  // Signing in again changes the proof.
  const { page } = await insist({});
  proof.value = page.querySelector("[name=proof]")?.value ?? proof.value;
  form.dataset.sender = page.getElementById("entry")?.dataset.sender ?? form.dataset.sender;
  refresh(page);
  working = false;
  work();
}

function changed() {
  remember();
  const texts = queue.map((item) => item.text).join(", ");
  byId("sending").textContent = queue.length && !stopped ? `Sending ${texts}` : "";
  byId("held").hidden = !stopped;
}

function copyOf(template) {
  return byId(template).content.firstElementChild.cloneNode(true);
}

function chooseByLink(event) {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  groups.value = new URL(link.href).searchParams.get("group");
  field.focus();
  work();
}

// A balance types wherever the focus is. Only someone who picks a group by keyboard means the list.
function catchStrayValue(event) {
  if (!/^[\d.,+−-]$/.test(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target === groups ? groupByPointer : !event.target.matches("input")) field.focus();
}

addEventListener("beforeunload", (event) => queue.length && event.preventDefault());
byId("resume")?.addEventListener("click", resume);
flagged.forEach(flag);
if (queue.length) stop("left");
if (field) {
  form.noValidate = true; // a balance may end its line twice
  form.addEventListener("submit", take);
  byId("progress").addEventListener("click", chooseByLink);
  document.addEventListener("keydown", catchStrayValue);
  groups.addEventListener("pointerdown", () => (groupByPointer = true));
  groups.addEventListener("blur", () => (groupByPointer = false));
  groups.addEventListener("change", () => {
    if (groupByPointer) field.focus();
    work();
  });
}
