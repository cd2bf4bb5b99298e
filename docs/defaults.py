"""Shows a model's default settings in the reference. They are fields, so it finds no signature."""

import inspect
import textwrap

import griffe

import fuzzycast as fc

WIDTH = 80  # characters that fit the site's column


class ShowDefaults(griffe.Extension):
    def on_class_members(self, *, cls, **_):
        item = getattr(fc, cls.name, None)
        if item is fc.Model or not hasattr(item, "settings"):
            return
        parameters = inspect.signature(item).parameters.values()
        untyped = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
        call = textwrap.fill(f"{cls.name}{untyped}", WIDTH, subsequent_indent="    ")
        cls.docstring.value = f"```\n{call}\n```\n\n{cls.docstring.value}"
