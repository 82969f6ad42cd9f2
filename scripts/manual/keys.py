"""The keys of the run file and the calibration file, from their models."""

import json

from flamrad.run.keys import calibration as c
from flamrad.run.keys import data_files as d
from flamrad.run.keys import run_file as r
from flamrad.run.keys.deposit_keys import Author, Deposit
from flamrad.run.keys.descriptions import key_descriptions
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.pyrometer import LogFile
from manual.allowed_values import allowed
from manual.markup import anchor, heading, plain, table

# Each table's title, and what a key that takes such a table calls it.
TABLES = {
    "Keys of run.toml": {
        r.RunFile: ("Top level of a run", ""),
        r.Setup: ("`[setup]`", "a setup"),
        r.Thermocouple: ("`[thermocouple]`", "a thermocouple"),
        r.Coating: ("`thermocouple.emissivity`, from a coated and a bare wire", "a table of readings"),
        r.Material: ("`[materials.NAME]`", "a material"),
        r.Sizes: ("`materials.NAME.sizes`", "sizes"),
        r.Measurement: ("`[[measurement]]`", "a measurement"),
        r.Particles: ("`[particles]` and `measurement.particles`", "particles"),
        r.Composition: ("`measurement.composition`", "mole fractions"),
        LogbookFile: ("`[measurement_table]`", "a logbook's file"),
        Deposit: ("`[deposit]`", "a deposit"),
        Author: ("`deposit.authors`", "an author"),
    },
    "Keys of calibration.toml": {
        c.Calibration: ("Top level of a calibration", ""),
        c.Drum: ("`[drum]`", "a drum"),
        c.WavelengthStandard: ("`[wavelength]`", "a standard"),
        c.Blackbody: ("`[[blackbody]]`", "a blackbody"),
        c.Lamp: ("`[[lamp]]`", "a lamp"),
    },
    "Keys of a data file's entry": {
        d.DataFile: ("Every file", "a file"),
        d.ScanFile: ("Also for a scan", "a scan's file"),
        d.SpectrumFile: ("Also for a `spectrum`", "a spectrum's file"),
        d.SpectralFile: ("Also for a transmittance or a lamp's radiance", "a file by wavelength"),
        d.ProfileFile: ("Also for a `traverse` or `species`", "a file by position"),
        LogFile: ("Also for a logged reading", "a log"),
    },
}


def link(words: str, title: str) -> str:
    return f"[{words}](#{anchor(title)})"


LINKS = {model: link(words, title) for part in TABLES.values() for model, (title, words) in part.items()}
LINKS[d.TableFormat] = link("a file's keys", "Every file") + " other than `file`"
LINKS[d.ScanFormat] = link("a scan's keys", "Also for a scan") + " other than `file` and `calibration`"


def rows(model):
    inherited = d.DataFile.model_fields if model is not d.DataFile and "file" in model.model_fields else ()
    for key, field in sorted(model.model_fields.items(), key=lambda item: not item[1].is_required()):
        if key in inherited:
            continue
        stated = not field.default_factory and field.default not in (None, "", (), {})
        default = "required" if field.is_required() else f"`{json.dumps(field.default)}`" if stated else ""
        takes = allowed(field.rebuild_annotation(), LINKS)
        yield f"`{key}`", plain(key_descriptions(model)[key]), takes, default


def keys():
    for section, tables in TABLES.items():
        yield from heading(section)
        for model, (title, _) in tables.items():
            yield from heading(title, 3)
            yield from table("key, meaning, takes, default", rows(model))
