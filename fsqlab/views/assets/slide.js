// A figure for a slide: 16 by 9, on white, with its title, its legend and large type.
const SLIDE = { width: 960, height: 540, margin: 20, font: "Helvetica, Arial, sans-serif", pngScale: 2 }

function escaped(text) {
  return make("p", { textContent: text }).innerHTML.replaceAll("&nbsp;", " ")
}

// The legend's entries in rows from `top` down, and where they end.
function slideLegend(html, top) {
  const ruler = make("canvas").getContext("2d")
  ruler.font = `16px ${SLIDE.font}`
  let [x, y, markup] = [SLIDE.margin, top, ""]
  for (const entry of make("div", { innerHTML: html }).querySelectorAll("li")) {
    const width = 48 + ruler.measureText(entry.textContent).width
    if (x > SLIDE.margin && x + width > SLIDE.width) [x, y] = [SLIDE.margin, y + 22]
    const text = `<text x="28" y="13" font-size="16">${escaped(entry.textContent)}</text>`
    markup += `<g transform="translate(${x} ${y})">${entry.firstChild.innerHTML}${text}</g>`
    x += width
  }
  return [markup, markup ? y + 24 : top]
}

async function slideSvg(properties) {
  const { width, height, margin, font } = SLIDE
  const [legend, top] = slideLegend(properties.legend, 52)
  const canvas = new Canvas(properties.template)
  canvas.plot.setv({ output_backend: "svg", sizing_mode: "fixed", width: width - 2 * margin, height: height - top - 10 })
  for (const axis of canvas.axes) axis.setv({ axis_label_text_font_size: "18px", major_label_text_font_size: "16px" })
  for (const { glyph } of canvas.plot.renderers) if (glyph.type === "Text") glyph.text_font_size = "16px"
  canvas.feed(properties)
  const stage = document.body.appendChild(make("div", { style: "position: fixed; top: 0; left: -9999px" }))
  try {
    await canvas.mount(stage)
    await canvas.view.ready
    if (!canvas.document.is_idle) await new Promise((resolve) => canvas.document.idle.connect(resolve))
    const plot = canvas.view.export("svg", false).ctx.get_serialized_svg(true)
    return (
      `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${font}">` +
      `<rect width="100%" height="100%" fill="white"/>` +
      `<text x="${margin}" y="36" font-size="24" font-weight="bold">${escaped(properties.title)}</text>` +
      `${legend}<g transform="translate(${margin} ${top})">${plot}</g></svg>`
    )
  } finally {
    canvas.remove()
    stage.remove()
  }
}

async function saveSlide(properties, format) {
  let blob = new Blob([await slideSvg(properties)], { type: "image/svg+xml" })
  if (format === "png") {
    const image = make("img", { src: URL.createObjectURL(blob) })
    await image.decode()
    const canvas = make("canvas", { width: SLIDE.pngScale * SLIDE.width, height: SLIDE.pngScale * SLIDE.height })
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
    URL.revokeObjectURL(image.src)
    blob = await new Promise((resolve) => canvas.toBlob(resolve))
  }
  save(`${properties.name}.${format}`, blob)
}
