// One switch folds the code of every notebook. The browser remembers its position.
const FOLDED = "code-folded";

function wasFolded() {
  try {
    return localStorage.getItem(FOLDED) === "true";
  } catch {
    return false; // the browser forbids storage
  }
}

// This runs before the page is drawn, so a link to a place in it lands there.
document.documentElement.classList.toggle(FOLDED, wasFolded());

document.addEventListener("DOMContentLoaded", () => {
  const showCode = document.getElementById("show-code");
  if (!showCode) {
    return;
  }
  showCode.checked = !wasFolded();
  showCode.addEventListener("change", () => {
    document.documentElement.classList.toggle(FOLDED, !showCode.checked);
    localStorage.setItem(FOLDED, String(!showCode.checked));
  });
});

// Whatever is cut off at its side says so. Sizes change with the window, the font and the switch.
document.addEventListener("DOMContentLoaded", () => {
  const mark = (box) => {
    box.classList.remove("is-cut"); // the sign itself changes what is measured
    box.classList.toggle("is-cut", box.scrollWidth > box.clientWidth + 1);
  };
  const candidates = document.querySelectorAll(".bd-article :is(div, p, pre, td, table)");
  const boxes = [...candidates].filter((box) => getComputedStyle(box).overflowX === "auto");
  const observer = new ResizeObserver((changed) =>
    requestAnimationFrame(() => changed.forEach((entry) => mark(entry.target))),
  );
  boxes.forEach((box) => observer.observe(box));

  // The font and those signs move the text, so go to the link's place again once they are there.
  document.fonts.ready.then(() => {
    boxes.forEach(mark);
    document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
  });
});

// On a phone the contents cover the page, so a tap on an entry closes them.
document.addEventListener("click", (event) => {
  event.target.closest("dialog a[href]")?.closest("dialog").close();
});

// Sphinx's search takes its words from here. The manual writes vl.sweep for voterlib.sweep.
var splitQuery = (query) => query.split(/[^\p{L}\p{N}_]+/u).filter((word) => word && word !== "vl");
