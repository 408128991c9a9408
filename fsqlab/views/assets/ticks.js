// A Bokeh tick formatter: 20,000 and 7×10⁸, where Bokeh would write 2.000e+4 and 7.000e+8.
export function tickText(tick, ticks) {
  const raised = (power) => power.replace("+", "").replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)])
  const value = Number(tick.toPrecision(14))
  const size = Math.abs(value)
  const spacing = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : 0
  if (size <= 1e-9 * spacing) return "0"
  const [mantissa, power] = value.toExponential().split("e")
  const plain = size >= 1e-4 && (size < 1e6 || mantissa.length > 6)
  // Bokeh formats every tick several times a frame, and `toLocaleString` is too slow for that.
  const grouped = (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ",")
  const text = plain && size < 1e21 ? String(value).replace(/\d+/, grouped) : `${mantissa}×10${raised(power)}`
  return text.replace("-", "−")
}
