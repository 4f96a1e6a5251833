// Redraws the definition editor in place. Without this script, its buttons submit the page.
(() => {
  const editor = () => document.getElementById("rules");
  // The button whose answer is awaited, and a count by which an answer is known to be out of date.
  let pressed = null;
  let requests = 0;

  async function redraw(form, button) {
    const request = ++requests;
    pressed = button;
    editor().setAttribute("aria-busy", "true");
    const body = new FormData(form);
    body.set("rules-do", button);
    body.set("rules-open", [...editor().querySelectorAll("details[open]")].map((part) => part.id).join(" "));
    const fresh = await fetch(form.getAttribute("action") || location.href, { method: "POST", body })
      .then((answer) => answer.text())
      .then((html) => new DOMParser().parseFromString(html, "text/html").getElementById("rules"))
      .catch(() => null);
    if (request !== requests) return;
    pressed = null;
    editor().removeAttribute("aria-busy");
    if (fresh) show(fresh);
    else editor().querySelector(".editor-failure").hidden = false;
  }

  function show(fresh) {
    const active = document.activeElement;
    const top = active.getBoundingClientRect().top;
    const wanted = fresh.querySelector("[autofocus]");
    fresh.querySelectorAll("[autofocus]").forEach((element) => element.removeAttribute("autofocus"));
    editor().replaceWith(fresh);
    const same = active.matches("input:not([type=file]), select, textarea") && document.getElementById(active.id);
    if (!same) return wanted?.focus();
    same.focus({ preventScroll: true });
    if (typeof active.selectionStart === "number") same.setSelectionRange(active.selectionStart, active.selectionEnd);
    scrollBy(0, same.getBoundingClientRect().top - top);
  }

  function selectLine(number) {
    const area = document.getElementById("rules-yaml");
    const lines = area.value.split("\n");
    const start = lines.slice(0, number - 1).reduce((length, line) => length + line.length + 1, 0);
    area.focus();
    area.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
    area.scrollTop = (area.scrollHeight * (number - 4)) / lines.length;
  }

  // A family's only index goes by the family's name, until it is given one of its own.
  function renameOnlyIndex(family) {
    const index = document.getElementById("rules-family-indices-0-name");
    const isOnly = index && !family.form.elements["rules-family-indices-1"];
    if (isOnly && index.value === (family.dataset.was ?? family.defaultValue)) {
      index.value = family.value;
      retitle(index);
    }
    family.dataset.was = family.value;
  }

  function retitle(input) {
    const [, item, key] = input.id.match(/^(rules-family-indices-\d+)-(code|name)$/) ?? [];
    const title = item && document.getElementById(`${item}--title`);
    if (title && input.value) (key === "code" ? title : title.nextElementSibling).textContent = input.value;
  }

  document.documentElement.classList.add("has-editor-script");

  document.addEventListener("submit", (event) => {
    if (event.submitter?.name !== "rules-do") return;
    event.preventDefault();
    redraw(event.target, event.submitter.value);
  });

  document.addEventListener("input", ({ target }) => {
    if (!editor()?.contains(target)) return;
    if (target.id === "rules-family-name") renameOnlyIndex(target);
    retitle(target);
    // An answer that is on its way would undo this input, so it is asked for again.
    const button = pressed ?? target.dataset.presses;
    if (button) redraw(target.form, button);
  });

  document.addEventListener("click", (event) => {
    const link = event.target.closest(".editor-summary [data-line]");
    if (!link) return;
    event.preventDefault();
    selectLine(Number(link.dataset.line));
  });
})();
