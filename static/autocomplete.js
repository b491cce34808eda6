// Turns each input with data-suggest into a list of values, suggested by the address that it gives.

// Where a value is an identifier, the page gives the name to show for it.
const labels = JSON.parse(document.getElementById("labels")?.textContent ?? "{}");

for (const input of document.querySelectorAll("input[data-suggest]")) {
  const source = input.dataset.suggest;
  const values = input.value.split("|").filter(Boolean);
  const widget = new TomSelect(input, {
    delimiter: "|",
    splitOn: /\s*[|\n]\s*/,
    // A stored row may repeat a value, as with one parent for each result, or have too many. None may be lost.
    duplicates: new Set(values).size < values.length,
    maxItems: Number(input.dataset.most) ? Math.max(input.dataset.most, values.length) : null,
    mode: "multi",
    plugins: { remove_button: { title: "Remove" } },
    options: values.map((value) => ({ value, label: Object.hasOwn(labels, value) ? labels[value] : value })),
    items: values,
    labelField: "label",
    searchField: [],
    create: true,
    createOnBlur: true,
    closeAfterSelect: true,
    openOnFocus: false,
    loadThrottle: 150,
    shouldLoad: (typed) => Boolean(source) && typed.length > 1,
    async load(typed, done) {
      const address = new URL(source, location.href);
      address.searchParams.set("q", typed);
      if (input.form.elements.date) address.searchParams.set("date", input.form.elements.date.value);
      try {
        const { results } = await (await fetch(address)).json();
        const isCurrent = typed === this.inputValue();
        if (isCurrent) this.clearOptions();
        done(isCurrent ? results : []);
      } catch {
        done();
      }
    },
    // What was suggested for earlier letters must not be picked for these.
    onType() {
      this.clearOptions();
      this.refreshOptions(true);
    },
    onItemAdd() {
      this.setTextboxValue("");
    },
    render: {
      option: (one, escape) => `<div>${escape(one.label)} <small>${escape(one.hint ?? "")}</small></div>`,
      item: (one, escape) => `<div>${escape(one.label)}${one.value.startsWith("/") && one.hint ? ` (${escape(one.hint)})` : ""}</div>`,
      option_create: (one, escape) => `<div class="create" role="option">Use “${escape(one.input)}”</div>`,
      no_results: null,
    },
  });
  widget.dropdown_content.setAttribute("aria-label", "Suggestions");
  for (const name of ["aria-describedby", "aria-invalid"]) {
    if (input.hasAttribute(name)) widget.control_input.setAttribute(name, input.getAttribute(name));
  }
}
