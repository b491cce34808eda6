// Small conveniences. Every page also works without them.

document.addEventListener("click", (event) => {
  const toggle = event.target.closest("button.toggle");
  if (toggle) {
    const opening = toggle.getAttribute("aria-expanded") !== "true";
    toggle.setAttribute("aria-expanded", opening);
    toggle.closest("li").querySelector("ul").hidden = !opening;
  }

  const copier = event.target.closest("[data-copy]");
  if (copier) {
    navigator.clipboard?.writeText(copier.dataset.copy).then(() => (copier.textContent = "Copied"));
  }

  const tickAll = event.target.closest("[data-tick-all]");
  if (tickAll) {
    for (const box of tickAll.form.querySelectorAll(`[name="${tickAll.dataset.tickAll}"]`)) {
      box.checked = tickAll.checked;
    }
  }
});

// When htmx replaces a part of the page, what was unfolded in it stays so, and the focus stays where it was.
let unfolded = [];
let focused = "";
document.addEventListener("htmx:beforeSwap", (event) => {
  unfolded = [...event.detail.target.querySelectorAll("details[id][open]")].map((details) => details.id);
  focused = unfolded.length ? document.activeElement.id : "";
});
document.addEventListener("htmx:afterSwap", () => {
  for (const id of unfolded) document.getElementById(id)?.setAttribute("open", "");
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
});
