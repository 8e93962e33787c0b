// Draws the figures, keeps their time axes together, and filters the events.

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  doubleClick: "reset",
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};
const TOUCH = matchMedia("(pointer: coarse)").matches;
const timed = [];

function follow(leader) {
  const range = leader.layout.xaxis.range;
  for (const figure of timed) {
    if (String(figure.layout.xaxis.range) !== String(range)) {
      Plotly.update(figure, {}, { "xaxis.range": [...range] }); // unlike relayout, this sets off no echo
    }
  }
}

async function draw(figure) {
  const { data, layout } = JSON.parse(figure.nextElementSibling.textContent);
  if (TOUCH) layout.dragmode = false; // a finger scrolls the page, until it chooses a tool
  delete layout.height; // the element has it
  await Plotly.newPlot(figure, data, layout, CONFIG);
  await fitLegend(figure);
  if (figure.classList.contains("timed")) {
    timed.push(figure);
    figure.on("plotly_relayout", () => follow(figure));
  }
}

// A legend that wraps makes the figure taller, and not the plot flatter.
async function fitLegend(figure) {
  const { margin } = figure.layout;
  const extra = (figure.querySelector(".legend .bg")?.getBoundingClientRect().height ?? 0) - margin.t;
  if (extra > 0) {
    figure.style.height = `${figure.offsetHeight + extra}px`;
    await Plotly.relayout(figure, { autosize: true, "margin.t": margin.t + extra });
  }
}

for (const input of document.querySelectorAll(".log input")) {
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const row of input.nextElementSibling.querySelectorAll("tbody tr")) {
      const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
      row.hidden = !words.every((word) => text.includes(word));
    }
  });
}

(async () => {
  for (const figure of document.querySelectorAll(".figure")) {
    await draw(figure);
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "";
})();
