"""Untested: no Spack has run this. docs/install.md says how to use it from a checkout."""
from spack.package import CMakePackage, depends_on, extends, variant, version


class Pairinv(CMakePackage):  # type: ignore[misc]
    """Pair potentials, with error bands, from pair correlations and structure factors."""

    has_code = False  # `spack develop` supplies the checkout
    version("0.1.0")
    variant("python", default=True, description="The Python package and the report")

    for language in ("c", "cxx"):
        depends_on(language, type="build")
    depends_on("cmake@3.20:", type="build")
    for headers in ("boost@1.74:", "cereal", "cli11", "eigen@3.4:", "fast-float", "gemmi@0.5.7:",
                    "random123"):
        depends_on(headers, type="build")
    for library in ("fftw precision=float", "fmt@9:", "hdf5", "highway@1:", "icu4c", "mpi@3:",
                    "yaml-cpp", "zlib-api"):
        depends_on(library)

    extends("python@3.9:", when="+python")
    depends_on("py-pybind11@2.10:", type="build", when="+python")
    for module in ("py-h5py", "py-matplotlib", "py-numpy", "py-pyyaml", "py-tqdm"):
        depends_on(module, type="run", when="+python")

    def cmake_args(self) -> list[str]:
        return [self.define_from_variant("PAIRINV_PYTHON_PACKAGE", "python")]
