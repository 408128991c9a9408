const COLUMNS = ["Frequency (Hz)", "Amplitude", "Phase (°)"]

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

export function render({ model }) {
  const body = make("tbody")
  const values = () => [...body.rows].map((row) => [...row.querySelectorAll("input")].map((i) => i.valueAsNumber))
  const send = (rows) => model.send_msg(rows.map((row) => row.map((x) => (Number.isFinite(x) ? x : null))))

  function addRow(index) {
    const cells = COLUMNS.map((name) =>
      make("input", { type: "number", step: "any", ariaLabel: `${name} of tone ${index + 1}`, onchange: () => send(values()) }),
    )
    const remove = make("button", { ariaLabel: `Remove tone ${index + 1}` }, "×")
    remove.onclick = () => send(values().filter((_, other) => other !== index))
    body.append(make("tr", {}, ...[...cells, remove].map((cell) => make("td", {}, cell))))
  }

  // Rows are kept and refilled, so that the keyboard's focus stays where it is.
  let shown = []
  function show(force) {
    while (body.rows.length > model.rows.length) body.deleteRow(-1)
    while (body.rows.length < model.rows.length) addRow(body.rows.length)
    model.rows.forEach((row, i) =>
      body.rows[i].querySelectorAll("input").forEach((input, j) => {
        if (force || shown[i]?.[j] !== row[j]) input.value = row[j]
      }),
    )
    shown = model.rows
  }

  model.on("rows", () => show(false))
  model.on("msg:custom", () => show(true))
  show(true)
  const head = make("tr", {}, ...COLUMNS.map((name) => make("th", { scope: "col" }, name)), make("td"))
  return make("table", { className: "tones" }, make("thead", {}, head), body)
}
