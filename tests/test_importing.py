import os
import subprocess
import sys

TWO_THREADS = """
import sys, threading, voterlib

class Slow:
    '''Holds up the real module's import until a second thread has asked for the short name.'''
    def find_spec(self, name, *_):
        if name == "voterlib.inputs.laws":
            second.start()
            second.join(0.3)

def load():
    import voterlib.laws as laws
    from voterlib.laws import PowerLaw
    found.append(laws)

found, second = [], threading.Thread(target=load)
sys.meta_path.insert(0, Slow())
load()
second.join()
assert found == [sys.modules["voterlib.inputs.laws"]] * 2, found
"""


def test_two_threads_that_import_a_short_name_get_the_real_module():
    subprocess.run([sys.executable, "-c", TWO_THREADS], check=True)


def test_everything_can_be_imported_at_once():
    code = "import sys, voterlib as vl; assert 'voterlib.suite.study' in sys.modules; vl.exact"
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"EAGER_IMPORT": "1"}, check=True)
