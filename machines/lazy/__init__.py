"""The lazy semantics and machines. Chapters, figures and examples are those of Encina's thesis, "Formalizando el
proceso de depuración en programación funcional paralela y perezosa"."""
