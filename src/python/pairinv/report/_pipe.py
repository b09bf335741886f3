"""What `pairinv report DIR` runs. It reads the files from the output, and writes them itself."""
import struct
import sys
from pathlib import Path

from .page import report_files
from .stored import Run, open_image

if __name__ == "__main__":
    result_folder = Path(sys.argv[1])
    stored_run = Run(open_image((result_folder / "result.h5").read_bytes()))
    for file_name, content in report_files(stored_run, result_folder).items():
        for part in (file_name.encode(), content):
            sys.stdout.buffer.write(struct.pack("=Q", len(part)) + part)
