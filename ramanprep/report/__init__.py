"""The HTML reports, each one file that needs no network. `ramanprep.workflows` writes them."""

# page      the page itself: headings, text, notes, tables and figures
# figures   interactive figures, as the data that plotly.js draws
# explorer  stepping through spectra, and the image of a map
# methods   the paragraph for a paper, with its references
# facts     what a data set holds; wording has counts, lists and the names of spectra
# assets/   the style, and the scripts that run in the browser
