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
