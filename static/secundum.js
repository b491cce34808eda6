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
