"""The literature that a methods paragraph may cite, by the citation in its text."""

REFERENCES = {
    "Afseth and Kohler, 2012": "Afseth, N. K. and Kohler, A. (2012). Extended multiplicative "
    "signal correction in vibrational spectroscopy, a tutorial. Chemometrics and Intelligent "
    "Laboratory Systems 117, 92-99.",
    "Baek et al., 2015": "Baek, S.-J., Park, A., Ahn, Y.-J. and Choo, J. (2015). Baseline "
    "correction using asymmetrically reweighted penalized least squares smoothing. Analyst 140, "
    "250-257.",
    "Barker and Rayens, 2003": "Barker, M. and Rayens, W. (2003). Partial least squares for "
    "discrimination. Journal of Chemometrics 17, 166-173.",
    "Barton, 2018": "Barton, S. (2018). Methods for improving signal to noise ratio in Raman "
    "spectra. PhD thesis, Maynooth University.",
    "Efron and Tibshirani, 1993": "Efron, B. and Tibshirani, R. J. (1993). An Introduction to the "
    "Bootstrap. Chapman and Hall.",
    "Eilers, 2003": "Eilers, P. H. C. (2003). A perfect smoother. Analytical Chemistry 75, "
    "3631-3636.",
    "Eilers and Boelens, 2005": "Eilers, P. H. C. and Boelens, H. F. M. (2005). Baseline "
    "correction with asymmetric least squares smoothing. Leiden University Medical Centre report.",
    "Hoerl and Kennard, 1970": "Hoerl, A. E. and Kennard, R. W. (1970). Ridge regression: biased "
    "estimation for nonorthogonal problems. Technometrics 12, 55-67.",
    "Jackson and Mudholkar, 1979": "Jackson, J. E. and Mudholkar, G. S. (1979). Control procedures "
    "for residuals associated with principal component analysis. Technometrics 21, 341-349.",
    "Li et al., 2013": "Li, Z. et al. (2013). Morphological weighted penalized least squares for "
    "background correction. Analyst 138, 4483-4492.",
    "Li et al., 2016": "Li, B., Calvet, A., Casamayou-Boucau, Y. and Ryder, A. G. (2016). Kernel "
    "principal component analysis residual diagnosis (KPCARD): an automated method to remove "
    "cosmic ray artefacts in Raman spectra. Analytica Chimica Acta 913, 111-120.",
    "Marquardt, 1963": "Marquardt, D. W. (1963). An algorithm for least-squares estimation of "
    "nonlinear parameters. Journal of the Society for Industrial and Applied Mathematics 11, "
    "431-441.",
    "Pedregosa et al., 2011": "Pedregosa, F. et al. (2011). Scikit-learn: machine learning in "
    "Python. Journal of Machine Learning Research 12, 2825-2830.",
    "Savitzky and Golay, 1964": "Savitzky, A. and Golay, M. J. E. (1964). Smoothing and "
    "differentiation of data by simplified least squares procedures. Analytical Chemistry 36, "
    "1627-1639.",
    "Vovk, 2015": "Vovk, V. (2015). Cross-conformal predictors. Annals of Mathematics and "
    "Artificial Intelligence 74, 9-28.",
    "Whitaker and Hayes, 2018": "Whitaker, D. A. and Hayes, K. (2018). A simple algorithm for "
    "despiking Raman spectra. Chemometrics and Intelligent Laboratory Systems 179, 82-84.",
    "Wold et al., 2001": "Wold, S., Sjöström, M. and Eriksson, L. (2001). PLS-regression: a basic "
    "tool of chemometrics. Chemometrics and Intelligent Laboratory Systems 58, 109-130.",
    "Zhang et al., 2010": "Zhang, Z.-M., Chen, S. and Liang, Y.-Z. (2010). Baseline correction "
    "using adaptive iteratively reweighted penalized least squares. Analyst 135, 1138-1146.",
    "Zhang et al., 2017": "Zhang, X. et al. (2017). Method for removing spectral contaminants to "
    "improve analysis of Raman imaging data. Scientific Reports 7, 39891.",
}
